package pgxl

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"

	"github.com/shackkit/shack"
)

// Network holds a device's IPv4 settings. What it does not report is zero.
type Network struct {
	DHCP                 bool
	IP, Netmask, Gateway netip.Addr
}

// Network reads the network settings.
func (a *Amplifier) Network(ctx context.Context) (Network, error) { return a.c.network(ctx) }

// SetNetwork changes the network settings, which count after [Amplifier.Save].
// It needs all three addresses, with DHCP too.
func (a *Amplifier) SetNetwork(ctx context.Context, n Network) error {
	if err := n.check(); err != nil {
		return err
	}
	return a.c.tell(ctx, "ifconf address=%v netmask=%v gateway=%v dhcp=%t", n.IP, n.Netmask, n.Gateway, n.DHCP)
}

// Network reads the network settings.
func (t *Tuner) Network(ctx context.Context) (Network, error) { return t.c.network(ctx) }

// SetNetwork changes the network settings, which count after [Tuner.Save]. It
// needs all three addresses, with DHCP too.
func (t *Tuner) SetNetwork(ctx context.Context, n Network) error {
	if err := n.check(); err != nil {
		return err
	}
	return t.c.tell(ctx, "ifconf set dhcp=%d ip=%v netmask=%v gateway=%v", bit(n.DHCP), n.IP, n.Netmask, n.Gateway)
}

func (n Network) check() error {
	if !n.IP.Is4() || !n.Netmask.Is4() || !n.Gateway.Is4() || !n.DHCP && n.IP.IsUnspecified() {
		return fmt.Errorf("%w: address %v, netmask %v, gateway %v: want three IPv4 addresses", shack.ErrInvalid, n.IP, n.Netmask, n.Gateway)
	}
	return nil
}

func (c *client) network(ctx context.Context) (Network, error) {
	answer, err := c.ask(ctx, "ifconf read")
	addr := func(key string) netip.Addr {
		ip, _ := netip.ParseAddr(answer.text(key)) // zero if it is not reported
		return ip
	}
	dhcp := answer.text("dhcp")
	return Network{
		DHCP: dhcp == "1" || dhcp == "true", IP: cmp.Or(addr("ip"), addr("address")), Netmask: addr("netmask"), Gateway: addr("gateway"),
	}, err
}
