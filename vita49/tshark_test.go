package vita49

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

// pcap returns a capture file of raw IPv4 packets to the meter port, on which
// Wireshark expects VITA-49.
func pcap(datagrams ...[]byte) []byte {
	var file []byte
	words := func(values ...uint32) {
		for _, v := range values {
			file = binary.BigEndian.AppendUint32(file, v)
		}
	}
	const loopback, rawIP = 0x7F000001, 101
	words(0xA1B2C3D4, 2<<16|4, 0, 0, 0xFFFF, rawIP)
	for _, d := range datagrams {
		size := uint32(len(d)) + 28
		words(0, 0, size, size)
		words(0x4500<<16|size, 0, 64<<24|17<<16, loopback, loopback)
		words(MeterPort<<16|MeterPort, (size-20)<<16)
		file = append(file, d...)
	}
	return file
}

func TestWiresharkReadsOurPackets(t *testing.T) {
	tshark := testenv.Program(t, "tshark")
	announcement := sample.Packet(5, time.Unix(1_800_000_000, 0))
	discovery := marshal(t, announcement)
	meters := marshal(t, MeterPacket(StreamMetersToRadio, 19, Meter{98, DBm.Raw(60)}, Meter{102, Celsius.Raw(44)}))
	path := filepath.Join(t.TempDir(), "vita49.pcap")
	require.NoError(t, os.WriteFile(path, pcap(discovery, meters, discovery[:20]), 0o600))

	args := []string{"-n", "-r", path, "-T", "fields", "-E", "separator=;"}
	for field := range strings.FieldsSeq("vrt.type vrt.seq vrt.len vrt.sid vrt.oui vrt.icc vrt.pcc vrt.ts_int vrt.data _ws.expert.message") {
		args = append(args, "-e", field)
	}
	out, err := exec.CommandContext(t.Context(), tshark, args...).Output()
	require.NoError(t, err)
	rows := strings.Split(strings.TrimSpace(string(out)), "\n")
	require.Len(t, rows, 3)
	assert.Equal(t, fmt.Sprintf("3;5;%d;0x00000800;0x001c2d;21324;65535;1800000000;%s;", len(discovery)/4, hex.EncodeToString(discovery[28:])), rows[0])
	assert.Equal(t, "3;3;6;0x88000000;0x001c2d;21324;32770;;00621e0000660b00;", rows[1])
	assert.Contains(t, rows[2], "Malformed", "a packet that is cut short does draw a complaint")
}
