package daemon

import (
	"context"
	"errors"
	"io/fs"
	"log"
	"log/slog"
	"os"
	"testing"

	"github.com/kardianos/service"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

// manager stands in for the system's, so that no test installs anything.
type manager struct {
	service.Service
	config             *service.Config
	program            service.Interface
	installed, running bool
	refuse             error
	stop               chan struct{}
	events             chan string
}

func newManager(t *testing.T, system string) *manager {
	m := &manager{stop: make(chan struct{}), events: make(chan string, 9)}
	a, b, c, d := newService, executable, platform, managed
	t.Cleanup(func() { newService, executable, platform, managed = a, b, c, d; log.SetOutput(os.Stderr) })
	newService = func(program service.Interface, config *service.Config) (service.Service, error) {
		m.program, m.config = program, config
		return m, nil
	}
	executable = func() (string, error) { return "/opt/100% ham/bridge", nil }
	platform, managed = func() string { return system }, func() bool { return system == "windows-service" }
	return m
}

func (m *manager) set(flag *bool, on bool) error {
	if m.refuse == nil {
		*flag = on
	}
	return m.refuse
}

func (m *manager) Install() error   { return m.set(&m.installed, true) }
func (m *manager) Uninstall() error { return m.set(&m.installed, false) }
func (m *manager) Start() error     { return m.set(&m.running, true) }

func (m *manager) Stop() error {
	if !m.running {
		return errors.New("not running")
	}
	return m.set(&m.running, false)
}

func (m *manager) Status() (service.Status, error) {
	switch {
	case !m.installed:
		return service.StatusUnknown, service.ErrNotInstalled
	case m.running:
		return service.StatusRunning, nil
	}
	return service.StatusStopped, nil
}

func (m *manager) Run() error {
	if err := m.program.Start(m.Service); err != nil {
		return err
	}
	<-m.stop
	defer func() { m.events <- "reported stopped" }()
	return m.program.Stop(m.Service)
}

func TestInstallAndUninstall(t *testing.T) {
	m := newManager(t, "linux-systemd")
	require.ErrorContains(t, Uninstall(Config{}), "shack-bridge is not installed")
	m.refuse = fs.ErrPermission
	assert.Regexp(t, "cannot install.*(sudo|administrator)", Install(Config{}))

	m.refuse = nil
	require.NoError(t, Install(Config{Args: []string{"-config", `/a "b"/$HOME\%i`}, User: "ann"}))
	assert.True(t, m.installed && m.running)
	assert.Equal(t, "/opt/100%% ham/bridge", m.config.Executable)
	assert.Equal(t, []string{"-config", `/a \"b\"/$$HOME\\%%i`}, m.config.Arguments)
	assert.Equal(t, "ann", m.config.UserName)
	require.ErrorContains(t, Install(Config{}), "installed already")

	m.refuse = fs.ErrPermission
	require.ErrorContains(t, Uninstall(Config{}), "cannot stop")
	m.refuse = nil
	require.NoError(t, Uninstall(Config{}))
	assert.False(t, m.installed || m.running)

	m.installed = true
	require.NoError(t, Uninstall(Config{}), "one that is stopped")
	assert.False(t, m.installed)
}

func TestWhatCannotWorkIsNotInstalled(t *testing.T) {
	m := newManager(t, "linux-systemd")
	require.ErrorIs(t, Install(Config{Name: "../x"}), shack.ErrInvalid)
	require.ErrorIs(t, Install(Config{User: "ann\nUser=root"}), shack.ErrInvalid)
	executable = func() (string, error) { return "/tmp/go-build123/b001/exe/bridge", nil }
	require.ErrorContains(t, Install(Config{}), "go install")
	assert.False(t, m.installed)
}

func TestEverySystemRestartsAfterAFailure(t *testing.T) {
	assert.Contains(t, describe(Config{}, "", "linux-systemd").Option["SystemdScript"], "\nRestart=on-failure\nRestartSec=5\n")
	assert.Equal(t, service.KeyValue{"KeepAlive": true, "RunAtLoad": true}, describe(Config{}, "", "darwin-launchd").Option)
	windows := describe(Config{Args: []string{`C:\ham\a.json`}}, "", "windows-service")
	assert.Equal(t, "restart", windows.Option["OnFailure"])
	assert.Equal(t, []string{`C:\ham\a.json`}, windows.Arguments)
}

func TestTheManagerHearsOfAStopOnlyAfterTheUnkey(t *testing.T) {
	m := newManager(t, "windows-service")
	require.NoError(t, Run(t.Context(), Config{}, func(ctx context.Context) error {
		slog.Warn("at work")
		close(m.stop)
		<-ctx.Done()
		m.events <- "unkeyed"
		return nil
	}))
	require.Len(t, m.events, 3)
	assert.Regexp(t, "^warning: .*at work$", <-m.events)
	assert.Equal(t, []string{"unkeyed", "reported stopped"}, []string{<-m.events, <-m.events})
}

func TestAFailureIsNotReportedAsAStop(t *testing.T) {
	m := newManager(t, "windows-service")
	defer close(m.stop)
	require.ErrorIs(t, Run(t.Context(), Config{}, func(context.Context) error { return fs.ErrClosed }), fs.ErrClosed)
	assert.Empty(t, m.events)
}

func (m *manager) SystemLogger(chan<- error) (service.Logger, error) {
	return warnings{events: m.events}, nil
}

type warnings struct {
	service.Logger
	events chan string
}

func (w warnings) Warning(v ...any) error {
	w.events <- "warning: " + v[0].(string)
	return nil
}
