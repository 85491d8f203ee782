package pgtg

import (
	"context"
	"slices"
)

// deviceFeed is the device endpoint.
type deviceFeed struct {
	feed
	filled  bool
	devices []Device
	message []byte
}

func (f *deviceFeed) greetPeer(p *peer) { p.send(f.message) }

func (f *deviceFeed) update(devices []Device) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.filled || !slices.EqualFunc(devices, f.devices, Device.equal) {
		f.filled, f.devices = true, devices
		f.message = f.broadcast(DeviceData{Devices: devices})
	}
}

func (s *Server) handleDeviceCommand(ctx context.Context, p *peer, m Message) {
	request, ok := m.(DeviceCommand)
	if !ok {
		return
	}
	err := s.backend.DeviceCommand(ctx, request.DeviceID, request.Command)
	p.log.Debug("device command", "device", request.DeviceID, "command", request.Command, "error", err)
	response := DeviceCommandResponse{DeviceID: request.DeviceID, Command: request.Command, Success: err == nil}
	if err != nil {
		response.Error = errorText(err, request.DeviceID)
	}
	p.send(s.devices.encode(response))
}
