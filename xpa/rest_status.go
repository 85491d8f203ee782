package xpa

import (
	"fmt"
	"strconv"
	"strings"
)

const statusFormat = "<html><head><meta http-equiv='refresh' content='1'></head><body>" +
	"Time: %s&nbsp Mode: %s&nbsp Band: %d&nbsp Frequency: %d&nbsp State: %s&nbsp Rig Mode: %s&nbsp " +
	"TX Time: %d&nbsp TX Blocker: %d&nbsp MQTT: %s&nbsp Hybrid: %t</body></html>"

func formatStatus(s State) string {
	return fmt.Sprintf(statusFormat, clockText(), s.Mode, s.Band, s.Frequency, txWord(s.Transmitting), s.RigMode,
		s.TXSeconds, s.BlockSeconds, enabledWord(s.MQTT), s.Hybrid)
}

// parseStatus reads the page of /status. A board shows any nonsense that it was
// given as a number, which is read as 0.
func parseStatus(page string) (State, error) {
	_, body, _ := strings.Cut(page, "<body>")
	body, _, _ = strings.Cut(body, "</body>")
	fields := map[string]string{}
	for field := range strings.SplitSeq(body, "&nbsp") {
		name, value, _ := strings.Cut(field, ":")
		fields[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	if fields["Mode"] == "" || fields["State"] == "" {
		return State{}, fmt.Errorf("/status is not a controller's: %.60q", page)
	}
	number := func(name string) int {
		n, err := strconv.ParseUint(fields[name], 10, 31)
		if err != nil {
			return 0
		}
		return int(n)
	}
	frequency, _ := parseHertz(fields["Frequency"])
	return State{
		Mode: Mode(fields["Mode"]), Hybrid: fields["Hybrid"] == "true", Transmitting: fields["State"] == "tx",
		Band: Band(number("Band")), Frequency: frequency, RigMode: fields["Rig Mode"],
		TXSeconds: number("TX Time"), BlockSeconds: number("TX Blocker"), MQTT: fields["MQTT"] == "enabled",
	}, nil
}
