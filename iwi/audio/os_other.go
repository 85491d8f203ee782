//go:build !unix

package audio

import "os/exec"

const nonBlocking = 0

func killAsGroup(*exec.Cmd) {}
