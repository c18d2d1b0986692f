package main

import (
	"os"
	"os/user"
)

// operator names who runs this command, for the record, as USER@HOST.
func operator() string {
	name := os.Getenv("USER")
	if u, err := user.Current(); err == nil {
		name = u.Username
	}
	if host, err := os.Hostname(); err == nil {
		return name + "@" + host
	}
	return name
}
