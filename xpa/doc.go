// Package xpa lets almost any radio drive an XPA125B, a MiniPA50 or another
// amplifier, and serves the APIs of the XPA125B controller board.
//
// [NewController] makes a [shack.Radio] that takes frequency and PTT from its
// active [Mode]: a radio, or commands over HTTP, MQTT or a serial console. Give
// it to the engine of package bridge, which alone keys the amplifier and limits
// transmissions, and pass the engine's news back with [Controller.Report].
// [Controller.Serve] serves the REST API and the web page,
// [Controller.ServeConsole] the console, and [Advertise] the name xpa125b.local.
//
// A [Client], from [New] or [Dial], works a controller over its REST API, be it
// this one or the original board.
//
// [NewXPA125B] and [NewMiniPA50] make the amplifiers that take a band voltage.
// [NewYaesu], [NewSunSDR] and [NewFT817] make the radios that give their band on
// pins. Real pins, the other radios, the Hardrock-50 and MQTT are in the packages
// below this one.
package xpa
