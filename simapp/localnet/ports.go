package localnet

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
)

// Free ports come from below the range that systems give to outgoing connections,
// so that a peer's connection cannot take the port of a node that is stopped.
const (
	firstFreePort = 20000
	freePorts     = 6000
	maxPort       = 65535
)

// ErrPort is returned for a port that cannot be served.
var ErrPort = errors.New("port not available")

// Ports are where a node serves clients, on 127.0.0.1. Zero stands for any free port.
type Ports struct {
	RPC, REST, GRPC int
}

// portPicker holds the ports that were given out, though nothing may listen on them yet.
type portPicker map[int]bool

// complete checks the ports that are set, and fills in the others.
func (p portPicker) complete(ports Ports) (Ports, error) {
	for _, service := range []struct {
		name string
		port *int
	}{{"RPC", &ports.RPC}, {"REST", &ports.REST}, {"gRPC", &ports.GRPC}} {
		var err error
		if *service.port == 0 {
			*service.port, err = p.free()
		} else {
			err = p.take(*service.port)
		}
		if err != nil {
			return ports, fmt.Errorf("%s %w: %w", service.name, ErrPort, err)
		}
	}
	return ports, nil
}

func (p portPicker) take(port int) error {
	if port < 1 || port > maxPort {
		return fmt.Errorf("%d is outside 1 to %d", port, maxPort)
	}
	if p[port] {
		return fmt.Errorf("%d is given twice", port)
	}
	listener, err := net.Listen("tcp", loopback(port))
	if err != nil {
		return err
	}
	p[port] = true
	return listener.Close()
}

func (p portPicker) free() (int, error) {
	start := rand.IntN(freePorts)
	for i := range freePorts {
		if port := firstFreePort + (start+i)%freePorts; p.take(port) == nil {
			return port, nil
		}
	}
	return 0, fmt.Errorf("none is free from %d to %d", firstFreePort, firstFreePort+freePorts-1)
}

func loopback(port int) string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(port)) }
