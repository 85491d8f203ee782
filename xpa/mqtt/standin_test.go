package mqtt_test

import (
	"net"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// standIn is as much of a broker as the example needs, so that it runs with Go
// alone: one client, no filters, nothing retained. The tests use Mosquitto.
type standIn struct {
	net.Listener
	client    net.Conn // set before anything is published
	published chan *packets.PublishPacket
}

func newStandIn() (*standIn, error) {
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	b := &standIn{Listener: ln, published: make(chan *packets.PublishPacket, 100)}
	go b.serve()
	return b, nil
}

func (b *standIn) serve() {
	defer close(b.published)
	var err error
	if b.client, err = b.Accept(); err != nil {
		return
	}
	defer b.client.Close()
	for {
		packet, err := packets.ReadPacket(b.client)
		if err != nil {
			return
		}
		switch p := packet.(type) {
		case *packets.ConnectPacket:
			b.send(packets.NewControlPacket(packets.Connack))
		case *packets.PingreqPacket:
			b.send(packets.NewControlPacket(packets.Pingresp))
		case *packets.SubscribePacket:
			b.send(&packets.SubackPacket{FixedHeader: header(packets.Suback), MessageID: p.MessageID, ReturnCodes: p.Qoss})
		case *packets.PublishPacket:
			b.published <- p
			if p.Qos == 1 {
				b.send(&packets.PubackPacket{FixedHeader: header(packets.Puback), MessageID: p.MessageID})
			}
		}
	}
}

func header(kind byte) packets.FixedHeader { return packets.FixedHeader{MessageType: kind} }

func (b *standIn) send(p packets.ControlPacket) { _ = p.Write(b.client) } // the next read fails too

// Publish sends the client a message. Call Next first.
func (b *standIn) Publish(topic, payload string) {
	b.send(&packets.PublishPacket{FixedHeader: header(packets.Publish), TopicName: topic, Payload: []byte(payload)})
}

// Next returns what the client next publishes on a topic.
func (b *standIn) Next(topic string) string {
	for limit := time.After(time.Minute); ; {
		select {
		case p, open := <-b.published:
			if !open {
				return "(the client has left)"
			}
			if p.TopicName == topic {
				return string(p.Payload)
			}
		case <-limit:
			return "(nothing came)"
		}
	}
}
