package testenv

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// outerNamespace is set for the child process, to the namespace of its parent.
const outerNamespace = "SHACK_TEST_OUTER_NETNS"

// Isolated reports whether a top-level test is in a network namespace of its own,
// set up by the given lines of "ip -batch". If it is not, Isolated has run the
// test in one, and the caller returns. Without the right to make one it skips.
func Isolated(t *testing.T, setUp string) bool {
	t.Helper()
	here, err := os.Readlink("/proc/self/ns/net")
	if err != nil {
		t.Skip("no network namespaces: ", err)
	}
	ip := Program(t, "ip")
	if outer := os.Getenv(outerNamespace); outer != "" && outer != here {
		batch := exec.CommandContext(t.Context(), ip, "-batch", "-")
		batch.Stdin = strings.NewReader(setUp)
		if out, err := batch.CombinedOutput(); err != nil {
			t.Skipf("cannot make interfaces: %s", out)
		}
		return true
	}
	var out strings.Builder
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	child.Env, child.Stdout, child.Stderr = append(os.Environ(), outerNamespace+"="+here), &out, &out
	child.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	if err := child.Start(); err != nil {
		t.Skip("cannot make a network namespace: ", err)
	}
	if err := child.Wait(); err != nil {
		t.Fatal(err, "\n", &out)
	}
	if !strings.Contains(out.String(), "--- PASS") {
		t.Skip(&out)
	}
	return false
}
