package daemon

import (
	"os/user"
	"path/filepath"
	"strings"

	"github.com/kardianos/service"
)

// unit replaces the library's, which waits two minutes after a failure and does
// not escape its arguments. Only the program gets SIGTERM, so that it can unkey
// before its children die. The capability is for the XPA controller's port 80.
const unit = `[Unit]
Description={{Description}}
After=network.target
StartLimitIntervalSec=0

[Service]
ExecStart="{{Path}}"{{range Arguments}} "{{.}}"{{end}}
Restart=on-failure
RestartSec=5
KillMode=mixed
TimeoutStopSec=10
{{if UserName}}User={{UserName}}
AmbientCapabilities=CAP_NET_BIND_SERVICE
{{end}}
[Install]
WantedBy=multi-user.target
`

var systemdEscape = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "%", "%%", "\n", `\n`, "\r", `\r`)

// describe returns the service as a platform's manager needs it.
func describe(cfg Config, path, platform string) *service.Config {
	c := &service.Config{
		Name: cfg.name(), DisplayName: cfg.name(), Description: "Amateur radio station control",
		Executable: path, Arguments: cfg.Args, UserName: cfg.User,
	}
	switch platform {
	case "linux-systemd":
		c.Option = service.KeyValue{"SystemdScript": unit}
		c.Executable, c.Arguments = systemdEscape.Replace(path), nil
		for _, arg := range cfg.Args {
			c.Arguments = append(c.Arguments, strings.ReplaceAll(systemdEscape.Replace(arg), "$", "$$"))
		}
	case "darwin-launchd":
		c.Option = service.KeyValue{"KeepAlive": true, "RunAtLoad": true}
		if account, err := user.Lookup(cfg.User); err == nil && account.Uid != "0" { // /var/log is root's
			c.Option["LogDirectory"] = filepath.Join(account.HomeDir, "Library", "Logs")
		}
	case "windows-service":
		c.Option = service.KeyValue{"OnFailure": "restart", "OnFailureDelayDuration": "5s"}
	}
	return c
}
