package kafka

// A Handle carries a Client through a public type without adding to that type's
// API. The type embeds the Handle, and [ClientOf] takes the Client out again.
type Handle struct{ held *Client }

// Handle returns a handle on c.
func (c *Client) Handle() Handle { return Handle{c} }

func (h Handle) client() *Client { return h.held }

// ClientOf returns the Client of a value that embeds a Handle, such as a *stream.Client.
func ClientOf(holder interface{ client() *Client }) *Client { return holder.client() }
