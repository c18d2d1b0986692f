package config

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"cotail/internal/codec/registry"
)

// registryKey names every source's registry among the keys that a load leaves out.
const registryKey = "sources[].registry"

var formats = []string{"json", "avro", "protobuf"}

// Registry is a Confluent-compatible schema registry.
type Registry struct {
	URL      []string `yaml:"url"`
	Username string   `yaml:"username"`
	Password string   `yaml:"password"`
	Token    string   `yaml:"token"`
	TLS      *TLS     `yaml:"tls"`
}

// validate quotes no URL, which may hold a password.
func (r *Registry) validate() error {
	if len(r.URL) == 0 {
		return errorAt("url", "is missing; give the registry's address, such as http://localhost:8081")
	}
	r.URL = strings.Split(strings.Join(r.URL, ","), ",")
	for i := range r.URL {
		r.URL[i] = strings.TrimSpace(r.URL[i])
		address, err := url.Parse(r.URL[i])
		switch {
		case err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https":
			return errorAt("url", "is not a web address; give the whole of it, from https:// or http:// on")
		case r.TLS != nil && address.Scheme == "http":
			return errorAt("url", "begins with http://, so tls would not be used; write https://, or remove tls")
		}
	}
	r.Token = strings.TrimSpace(r.Token)
	switch {
	case r.Username != "" && r.Token != "":
		return errorAt("token", "does not go with username; keep one")
	case r.Username == "" && r.Password != "":
		return errorAt("username", "is missing")
	case r.Username != "" && r.Password == "":
		return errorAt("password", `is missing; give it as "${REGISTRY_PASSWORD}" to read it from the environment`)
	case !httpguts.ValidHeaderFieldValue(r.Token):
		return errorAt("token", "holds a line break or a control character; remove it")
	}
	return nil
}

// checkFormat goes by the keys of the file, since a load may leave the registry out.
func (c *Config) checkFormat(i int) error {
	key, format := fmt.Sprintf("sources[%d]", i), c.Sources[i].Format
	_, hasRegistry := c.lines[key+".registry"]
	switch isJSON := format == "" || format == "json"; {
	case format != "" && !slices.Contains(formats, format):
		return errorAt(key+".format", "%q is not a format; %s", format, suggest(format, formats))
	case !isJSON && !hasRegistry:
		return errorAt(key+".registry", `is missing; %s needs one, such as {url: "http://localhost:8081"}`, format)
	}
	_, err := c.registryOptions(i)
	return err
}

// registryOptions returns nil for a source of JSON, which needs no schema, and if
// the load left the registry out.
func (c *Config) registryOptions(i int) (*registry.Options, error) {
	s := &c.Sources[i]
	r := s.Registry
	if r == nil || s.Format == "json" {
		return nil, nil
	}
	options := &registry.Options{URLs: r.URL, Username: r.Username, Password: r.Password, Token: r.Token}
	if r.TLS == nil {
		return options, nil
	}
	var err error
	options.TLS, err = c.loadTLS(r.TLS)
	return options, under(fmt.Sprintf("sources[%d].registry.tls", i), err)
}

func (r *Registry) describe() string {
	hosts := make([]string, len(r.URL))
	for i, text := range r.URL {
		address, _ := url.Parse(text) // checked on loading
		hosts[i] = address.Scheme + "://" + address.Host + address.EscapedPath()
	}
	text := "the registry at " + strings.Join(hosts, " or ")
	if r.Username != "" || r.Token != "" {
		text += ", with credentials"
	}
	return text
}
