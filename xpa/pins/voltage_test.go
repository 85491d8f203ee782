package pins

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

// folder is a made-up part of /sys.
type folder struct {
	t   *testing.T
	dir string
}

func newFolder(t *testing.T, files ...string) folder {
	t.Helper()
	needLinux(t)
	f := folder{t, t.TempDir()}
	f.put(files...)
	return f
}

// put takes files as name=content.
func (f folder) put(files ...string) {
	for _, file := range files {
		name, content, _ := strings.Cut(file, "=")
		require.NoError(f.t, os.MkdirAll(filepath.Dir(f.path(name)), 0o700))
		require.NoError(f.t, os.WriteFile(f.path(name), []byte(content+"\n"), 0o600))
	}
}

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f folder) get(name string) string {
	content, err := os.ReadFile(f.path(name))
	require.NoError(f.t, err)
	return strings.TrimSpace(string(content))
}

func TestVoltageOutputs(t *testing.T) {
	pwm := []string{"pwm0/period=0", "pwm0/duty_cycle=9", "pwm0/enable=0"}
	for name, c := range map[string]struct {
		files          []string
		scheme, target string
		fullScale      int
		rest           string
		want           map[int]string
	}{
		"pwm":          {pwm, "pwm:", "pwm0", 0, "0", map[int]string{1380: "13939", 3300: "33333", 3330: "33333"}},
		"pwm, loaded":  {pwm, "pwm:", "pwm0", 2300, "0", map[int]string{230: "3333", 2300: "33333"}},
		"pwm inverted": {pwm, "!pwm:", "pwm0", 0, "33333", map[int]string{330: "30000"}},
		"mcp4725": {
			[]string{"name=mcp4725", "out_voltage0_raw=77", "out_voltage_scale=0.805664062"}, "iio:", "out_voltage0_raw", 0,
			"0", map[int]string{1380: "1713", 3330: "4095"},
		},
		"no scale": {[]string{"out_voltage0_raw=77"}, "iio:", "out_voltage0_raw", 3300, "0", map[int]string{1650: "2048"}},
	} {
		t.Run(name, func(t *testing.T) {
			sys, file := newFolder(t, c.files...), c.target
			if file == "pwm0" {
				file += "/duty_cycle"
			}
			out, err := NewVoltageOutput(c.scheme+sys.path(c.target), Config{FullScaleMillivolts: c.fullScale})
			require.NoError(t, err)
			require.NoError(t, out.Open(t.Context()))
			assert.Equal(t, c.rest, sys.get(file))
			for millivolts, want := range c.want {
				require.NoError(t, out.SetMillivolts(t.Context(), millivolts))
				require.ErrorIs(t, out.SetMillivolts(t.Context(), 3400), shack.ErrInvalid)
				require.ErrorIs(t, out.SetMillivolts(t.Context(), -1), shack.ErrInvalid)
				assert.Equal(t, want, sys.get(file))
				assert.Equal(t, millivolts, out.VoltageState().Millivolts)
			}
			require.NoError(t, out.Close())
			assert.Equal(t, c.rest, sys.get(file))
		})
	}
}

func TestAPWMChannelIsExportedAndKeptEnabled(t *testing.T) {
	sys := newFolder(t, "export=")
	synctest.Test(t, func(t *testing.T) {
		out, err := NewVoltageOutput("pwm:"+sys.path("pwm2"), Config{})
		require.NoError(t, err)
		testenv.Go(t, out.Run)
		synctest.Wait()
		assert.Equal(t, "2", sys.get("export"))
		assert.False(t, out.VoltageState().Connected)

		sys.put("pwm2/period=0", "pwm2/duty_cycle=0", "pwm2/enable=0")
		for range 2 {
			time.Sleep(time.Second)
			synctest.Wait()
			assert.True(t, out.VoltageState().Connected)
			assert.Equal(t, "33333 1 0", sys.get("pwm2/period")+" "+sys.get("pwm2/enable")+" "+sys.get("pwm2/duty_cycle"))
			require.NoError(t, out.SetMillivolts(t.Context(), 920))
			sys.put("pwm2/enable=0")
		}
	})
}

func TestAVoltageOutputSaysWhatIsMissing(t *testing.T) {
	sys := newFolder(t, "out_voltage0_raw=0")
	for name, want := range map[string]string{
		"pwm:" + sys.path("pwmchip0/pwm0"):    "dtoverlay=pwm",
		"iio:" + sys.path("out_voltage0_raw"): "supply voltage",
		"iio:" + sys.path("out_voltage1_raw"): "out_voltage1_raw: no such file",
	} {
		out, err := NewVoltageOutput(name, Config{})
		require.NoError(t, err)
		assert.ErrorContains(t, out.Open(t.Context()), want)
	}
}

func TestVoltageInputs(t *testing.T) {
	for name, files := range map[string][]string{
		"own scale":          {"in_voltage0_raw=13360", "in_voltage0_scale=0.125", "in_voltage_scale=9"},
		"shared with offset": {"in_voltage0_raw=-165", "in_voltage_scale=2", "in_voltage_offset=1000"},
		"ads1115 widened":    {"in_voltage0_raw=13360", "in_voltage0_scale=0.062500000", "name=ads1015"},
		"ads1015 widened":    {"in_voltage0_raw=835", "in_voltage0_scale=1.000000000", "name=ads1015"},
		"another left alone": {"in_voltage0_raw=1670", "in_voltage0_scale=1", "name=mcp3208"},
	} {
		sys := newFolder(t, files...)
		synctest.Test(t, func(t *testing.T) {
			in, err := NewVoltageInput("iio:"+sys.path("in_voltage0_raw"), Config{})
			require.NoError(t, err)
			testenv.Go(t, in.Run)
			synctest.Wait()
			assert.Equal(t, 1670, in.VoltageState().Millivolts, name)

			sys.put("in_voltage0_raw=NaN")
			time.Sleep(voltagePoll)
			synctest.Wait()
			assert.ErrorContains(t, in.VoltageState().Err, "where a number is expected")
			assert.Zero(t, in.VoltageState().Millivolts)
		})
	}
}
