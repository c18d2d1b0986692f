package notify

// Role returns the role in which one instance at a time serves a channel.
func Role(channel string) string { return channelSpace(channel) }
