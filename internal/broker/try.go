package broker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

// ErrLogin means that the broker does not let the user in.
var ErrLogin = errors.New("the login is refused")

// Try logs in and leaves. It publishes nothing, and has a client ID of its own,
// so that it displaces no station.
func Try(ctx context.Context, addr, username, password string) error {
	url, err := URL(addr)
	if err != nil {
		return err
	}
	dialer := &net.Dialer{Timeout: patience, Cancel: ctx.Done()} //nolint:staticcheck // Paho dials without a context
	client := paho.NewClient(paho.NewClientOptions().AddBroker(url).SetClientID("try" + rand.Text()[:16]).SetProtocolVersion(4).
		SetDialer(dialer).SetUsername(username).SetPassword(password).SetAutoReconnect(false).SetConnectTimeout(patience).
		SetMaxIncomingPacketSize(maxPacketBytes))
	defer client.Disconnect(uint(farewell.Milliseconds()))
	err = await(ctx, client.Connect())
	if errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword) || errors.Is(err, packets.ErrorRefusedNotAuthorised) {
		return fmt.Errorf("%w: %w", ErrLogin, err)
	}
	return err
}
