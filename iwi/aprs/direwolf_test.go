package aprs_test

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/aprs"
)

// direWolf returns what decode_aprs prints about each information field.
func direWolf(t *testing.T, packets ...aprs.Packet) []string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "decode_aprs"))
	var lines strings.Builder
	for _, p := range packets {
		fmt.Fprintf(&lines, "# next\nN0CALL>%s:%s\n", p.Destination, p.Info)
	}
	cmd.Stdin = strings.NewReader(lines.String())
	out, err := cmd.Output()
	require.NoError(t, err)
	said := strings.Split(regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]").ReplaceAllString(string(out), ""), "# next\n")[1:]
	require.Len(t, said, len(packets))
	return said
}

var (
	printedPlace  = regexp.MustCompile(`(?m)^([NS]) (\d+) ([\d.]+), ([EW]) (\d+) ([\d.]+)`)
	printedSpeed  = regexp.MustCompile(`(\d+) MPH`)
	printedCourse = regexp.MustCompile(`, course (\d+)`)
	printedHeight = regexp.MustCompile(`, alt (?:-?\d+ m \()?(-?\d+) ft`)
)

func float(text string) float64 {
	v, _ := strconv.ParseFloat(text, 64)
	return v
}

func assertDireWolfAgrees(t *testing.T, p aprs.Position, said string, degrees float64) {
	t.Helper()
	m := printedPlace.FindStringSubmatch(said)
	require.NotNil(t, m, said)
	sign := map[string]float64{"N": 1, "S": -1, "E": 1, "W": -1}
	assert.InDelta(t, sign[m[1]]*(float(m[2])+float(m[3])/60), p.Latitude, degrees, said)
	assert.InDelta(t, sign[m[4]]*(float(m[5])+float(m[6])/60), p.Longitude, degrees, said)
	agree := func(pattern *regexp.Regexp, ours float64) {
		if m := pattern.FindStringSubmatch(said); assert.NotNil(t, m, said) {
			assert.InDelta(t, float(m[1]), ours, 0.6+ours/1e5, said)
		}
	}
	if p.SpeedKnots != nil {
		agree(printedSpeed, *p.SpeedKnots*1.150779)
	}
	if p.CourseDegrees%360 != 0 {
		agree(printedCourse, float64(p.CourseDegrees))
	}
	if p.AltitudeFeet != nil && *p.AltitudeFeet >= 0 { // it does not read /A=-00079
		agree(printedHeight, *p.AltitudeFeet)
	}
}

func assertSameReading(t *testing.T, packets []aprs.Packet) {
	t.Helper()
	for i, said := range direWolf(t, packets...) {
		report, err := packets[i].Decode()
		require.NoError(t, err, said)
		if object, ok := report.(aprs.Object); ok {
			report = object.Position
		}
		assertDireWolfAgrees(t, report.(aprs.Position), said, 0.00001)
	}
}

func TestDireWolfReadsRecordedPositionsAsWeDo(t *testing.T) {
	var packets []aprs.Packet
	for _, r := range records(t, "aprs/packets.jsonl") {
		if r["lat"] != nil && r["decode_aprs"] == "agrees" {
			p, err := aprs.ParsePacket(latin1(r["line"]))
			require.NoError(t, err)
			packets = append(packets, p)
		}
	}
	require.Greater(t, len(packets), 30)
	assertSameReading(t, packets)
}

func TestDireWolfReadsRandomMicEAndCompressedAsWeDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(sets ...string) (s string) {
		for _, set := range sets {
			s += string(set[random.IntN(len(set))])
		}
		return s
	}
	span := func(low, high byte) (s string) {
		for c := low; c <= high; c++ {
			s += string(rune(c))
		}
		return s
	}
	digit, below6, any91 := span('0', '9')+span('P', 'Y'), span('0', '5')+span('P', 'U'), span('!', 'z')
	var packets []aprs.Packet
	for range 200 {
		packets = append(packets, aprs.Packet{
			Destination: pick(span('0', '8')+span('P', 'X'), digit, below6, digit, digit, digit),
			Info:        "`" + pick(span('&', '~'), span('&', 'a'), span('!', '~'), span('!', '~'), "!\"*+,456", span('!', '~')) + ">/",
		}, aprs.Packet{
			Destination: "APZ001",
			Info:        "!/" + pick(any91, any91, any91, any91, any91, any91, any91, any91, ">", any91, span('!', 'Z'), "[S"),
		})
	}
	assertSameReading(t, packets)
}

func TestDireWolfReadsThePositionsThatWeEncode(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	positions := []aprs.Position{{Latitude: 49.99999, Longitude: -0.5, Symbol: car}, {Latitude: -90, Longitude: 179.99999, Symbol: car}}
	for range 200 {
		positions = append(positions, aprs.Position{
			Latitude: 180*random.Float64() - 90, Longitude: 360*random.Float64() - 180, Symbol: car, Comment: "on the road",
			CourseDegrees: 1 + random.IntN(360), SpeedKnots: new(float64(random.IntN(1000))), AltitudeFeet: new(float64(random.IntN(99999))),
		})
	}
	var packets []aprs.Packet
	for _, p := range positions {
		packets = append(packets, aprs.Packet{Destination: "APZ001", Info: encode(t, p)})
	}
	for i, said := range direWolf(t, packets...) {
		assertDireWolfAgrees(t, positions[i], said, 0.51/6000)
		assert.True(t, strings.HasSuffix(strings.TrimSpace(said), positions[i].Comment), said)
	}
}

func TestDireWolfReadsTheTextThatWeEncode(t *testing.T) {
	for want, report := range map[string]encoder{
		`(?s)Message.*42.*"WHO-IS".*\nhello there`: aprs.Message{Addressee: "WHO-IS", Text: "hello there", ID: "42"},
		`(?i)ACK.*42.*"N0CALL-7"`:                  aprs.Ack{Addressee: "N0CALL-7", ID: "42"},
		`(?i)REJ.*42.*"N0CALL-7"`:                  aprs.Ack{Addressee: "N0CALL-7", ID: "42", Rejected: true},
		`(?s)Status Report.*\nnet at eight\n`:      aprs.Status{Time: "092345z", Text: "net at eight"},
		`25 W height.*=20.* 3dBi E`:                aprs.Position{Symbol: car, Antenna: &aprs.Antenna{Watts: 25, HeightFeet: 20, GainDB: 3, DirectionDegrees: 90}},
		`range=50`:                                 aprs.Position{Symbol: car, RangeMiles: new(50.0)},
	} {
		assert.Regexp(t, want, direWolf(t, aprs.Packet{Destination: "APZ001", Info: encode(t, report)})[0])
	}
}
