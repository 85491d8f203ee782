package aprs_test

import (
	"fmt"
	"log"

	"github.com/shackkit/shack/iwi/aprs"
)

func Example() {
	packet, err := aprs.ParsePacket("N0CALL-9>S32U6T,WIDE1-1:`(_fn\"Oj/")
	if err != nil {
		log.Fatal(err)
	}
	report, err := packet.Decode()
	if err != nil {
		log.Fatal(err)
	}
	switch r := report.(type) {
	case aprs.Position:
		fmt.Printf("%s is at %.4f, %.4f, %s\n", packet.Source, r.Latitude, r.Longitude, r.MicEStatus)
	case aprs.Message:
		fmt.Printf("%s tells %s: %q\n", packet.Source, r.Addressee, r.Text)
	}
	// Output: N0CALL-9 is at 33.4273, -12.1290, returning
}

func ExamplePosition_Encode() {
	home := aprs.Position{Latitude: 49.0583, Longitude: -72.0292, Symbol: aprs.Symbol{Table: '/', Code: '-'}, Comment: "at home"}
	info, err := home.Encode()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(aprs.Packet{Source: "N0CALL", Destination: "APZ001", Path: []string{"WIDE2-1"}, Info: info})
	// Output: N0CALL>APZ001,WIDE2-1:!4903.50N/07201.75W-at home
}

func ExampleMessage_Ack() {
	packet, _ := aprs.ParsePacket("N0CALL-7>APZ001::N0CALL-1 :lunch?{42")
	report, _ := packet.Decode()
	if m, ok := report.(aprs.Message); ok {
		if ack, due := m.Ack(packet.Source); due {
			fmt.Println(ack.Encode())
		}
	}
	// Output: :N0CALL-7 :ack42 <nil>
}

func ExampleFieldError() {
	_, err := aprs.Message{Addressee: "N0CALL", Text: "this|that"}.Encode()
	fmt.Println(err)
	// Output: APRS Text cannot hold '|'
}
