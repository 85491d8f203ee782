package iwi

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

const (
	// jsonType is the only type under which the original app reads a body as UTF-8.
	jsonType = "application/json; charset=utf-8"
	// maxAnswerBytes allows for the original's list of packets, which is never trimmed.
	maxAnswerBytes = 64 << 20
	maxHeaderBytes = 64 << 10
)

func baseURL(addr string) (string, error) {
	if !strings.HasPrefix(addr, "http://") && !strings.HasPrefix(addr, "https://") {
		hostPort, err := link.HostPort(addr, DefaultPort)
		return "http://" + hostPort, err
	}
	if u, err := url.Parse(addr); err != nil || u.Host == "" || u.RawQuery != "" {
		return "", fmt.Errorf("%w: %q is not an address such as http://radio.lan:%d", shack.ErrInvalid, addr, DefaultPort)
	}
	return strings.TrimRight(addr, "/"), nil
}

// request is a POST if it has a content type, and else a GET.
type request struct {
	path        string
	contentType string
	body        []byte
	lasts       time.Duration // how long the server is expected to take
}

func (c *Client) get(ctx context.Context, path string, answer any) error {
	return c.call(ctx, request{path: path}, answer)
}

func (c *Client) post(ctx context.Context, path string, body, answer any) error {
	req, err := jsonRequest(path, body)
	if err != nil {
		return err
	}
	return c.call(ctx, req, answer)
}

func jsonRequest(path string, body any) (request, error) {
	data, err := json.Marshal(body)
	if err != nil {
		return request{}, fmt.Errorf("%w: %w", shack.ErrInvalid, err)
	}
	return request{path: path, contentType: jsonType, body: data}, nil
}

func (c *Client) call(ctx context.Context, req request, answer any) error {
	ctx, cancel := within(ctx, c.life)
	defer cancel()
	return c.exchange(ctx, req, answer)
}

// exchange works after Close too, for the last unkey.
func (c *Client) exchange(ctx context.Context, req request, answer any) error {
	limit := c.cfg.Timeout + req.lasts
	ctx, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("%w to %s in %v", shack.ErrTimeout, req.path, limit))
	defer cancel()
	body, err := c.open(ctx, req)
	if err != nil {
		return err
	}
	defer body.Close()
	data, err := io.ReadAll(capped(body, maxAnswerBytes))
	if err != nil {
		return broken(ctx, err)
	}
	if answer == nil {
		answer = &struct{}{}
	}
	if err := json.Unmarshal(data, answer); err != nil {
		return fmt.Errorf("the answer to %s is not the IWI API's: %w", req.path, err)
	}
	return nil
}

// open sends a request and returns the body of a successful answer.
func (c *Client) open(ctx context.Context, req request) (io.ReadCloser, error) {
	if c.err != nil {
		return nil, c.err
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	method := http.MethodGet
	if req.contentType != "" {
		method = http.MethodPost
	}
	r, err := http.NewRequestWithContext(ctx, method, c.base+req.path, bytes.NewReader(req.body))
	if err != nil {
		return nil, err
	}
	if req.contentType != "" {
		r.Header.Set("Content-Type", req.contentType)
	}
	if c.cfg.Token != "" {
		r.Header.Set("Authorization", "Bearer "+c.cfg.Token)
	}
	c.cfg.Logger.Debug("request", "method", method, "path", req.path)
	response, err := c.cfg.Transport.RoundTrip(r)
	if err != nil {
		return nil, broken(ctx, err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer response.Body.Close()
	var refusal errorBody
	if json.NewDecoder(io.LimitReader(response.Body, maxJSONBytes)).Decode(&refusal) != nil || refusal.Error == "" {
		refusal.Error = response.Status
	}
	return nil, &Error{response.StatusCode, refusal.Error}
}

func broken(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return fmt.Errorf("%w: %w", shack.ErrNotConnected, err)
}
