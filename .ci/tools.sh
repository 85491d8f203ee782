# shellcheck shell=bash
# Sourced by the scripts: the tools that are kept out of go.mod, and the platforms.

tools=${XDG_CACHE_HOME:-$HOME/.cache}/shack-ci
export PATH=$tools/bin:$PATH

# shellcheck disable=SC2034 # for the scripts
targets=(linux/amd64 linux/arm64 linux/arm windows/amd64 darwin/amd64 darwin/arm64)

# need NAME installs a tool's pinned version.
need() {
  local package
  case $1 in
    apidiff) package=golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5 ;;
    golangci-lint) package=github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0 ;;
    nfpm) package=github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0 ;;
  esac
  GOBIN=$tools/bin go install "$package"
}

# for_target OS/ARCH COMMAND... runs a command with Go set up as for a release,
# so that all such builds share one cache. GOARM=6 takes in every Raspberry Pi.
for_target() {
  CGO_ENABLED=0 GOOS=${1%/*} GOARCH=${1#*/} GOARM=6 GOFLAGS="$(go env GOFLAGS) -trimpath" "${@:2}"
}
