// Package service turns settings into a running station: it makes the drivers,
// joins them in the engine, and serves the APIs.
//
// Read a settings file with [Load], or fill in [DefaultSettings]. Then call [New]
// and [Service.Run]. [Service.Watch] shows the station, and [Service.Engine]
// commands it. A [Driver] adds a program's own type of radio or device.
// [Doctor] tries the links that settings name, and [Pair] pairs a PGXL or TGXL.
package service
