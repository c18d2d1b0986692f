package config

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Kafka is the kafka section. What it leaves out is nil or empty.
type Kafka struct {
	Brokers         []string       `yaml:"brokers"`
	Group           string         `yaml:"group"`
	Topics          Topics         `yaml:"topics"`
	Partitions      *int           `yaml:"partitions"`
	Replication     *int           `yaml:"replication"`
	SessionTimeout  *time.Duration `yaml:"session_timeout"`
	CheckpointEvery *time.Duration `yaml:"checkpoint_every"`
	EstimateEvery   *time.Duration `yaml:"estimate_every"`
	Compression     string         `yaml:"compression"`
	ClientID        string         `yaml:"client_id"`
	DialTimeout     *time.Duration `yaml:"dial_timeout"`
	RequestTimeout  *time.Duration `yaml:"request_timeout"`
	TLS             *TLS           `yaml:"tls"`
	SASL            *SASL          `yaml:"sasl"`
}

var (
	compressions = []string{"none", "gzip", "snappy", "lz4", "zstd"}
	clientID     = regexp.MustCompile(`^[ -~]{0,255}$`)
)

func (k *Kafka) validate() (err error) {
	if k.Brokers, err = splitBrokers(k.Brokers); err != nil {
		return under("brokers", err)
	}
	k.Compression = strings.ToLower(k.Compression)
	switch {
	case k.Compression != "" && !slices.Contains(compressions, k.Compression):
		return errorAt("compression", "%q is not a codec; %s", k.Compression, suggest(k.Compression, compressions))
	case !clientID.MatchString(k.ClientID):
		return errorAt("client_id", "%q is not a client id; use up to 255 printable ASCII characters", k.ClientID)
	case k.SASL != nil && k.SASL.Mechanism == MSKIAM && k.TLS == nil:
		k.TLS = &TLS{} // MSK has IAM on no other listener
	}
	return cmp.Or(
		within("estimate_every", k.EstimateEvery, 0, 24*time.Hour),
		within("dial_timeout", k.DialTimeout, 100*time.Millisecond, 5*time.Minute),
		within("request_timeout", k.RequestTimeout, time.Second, 10*time.Minute),
		within("partitions", k.Partitions, 1, 10_000),
		within("replication", k.Replication, 1, 100),
		within("session_timeout", k.SessionTimeout, time.Second, 30*time.Minute),
		within("checkpoint_every", k.CheckpointEvery, time.Millisecond, 24*time.Hour),
	)
}

func within[T int | time.Duration](key string, value *T, least, most T) error {
	if value != nil && (*value < least || *value > most) {
		return errorAt(key, "%v is out of range; use %v to %v", *value, least, most)
	}
	return nil
}

// splitBrokers checks addresses, of which an item may hold several with commas,
// as an environment variable would.
func splitBrokers(items []string) (brokers []string, err error) {
	for _, item := range items {
		for address := range strings.SplitSeq(item, ",") {
			address = strings.TrimSpace(address)
			if strings.Contains(address, "@") {
				return nil, errors.New("an address holds a user name; give HOST:PORT here, and credentials under kafka.sasl")
			}
			host, port, err := net.SplitHostPort(address)
			if number, _ := strconv.Atoi(port); err != nil || host == "" || number < 1 || number > 65535 {
				return nil, fmt.Errorf("%q is not an address; write HOST:PORT, such as localhost:9092", address)
			}
			brokers = append(brokers, address)
		}
	}
	return brokers, nil
}

// TLS turns on encryption, and with a certificate and key, mutual TLS.
type TLS struct {
	CAFile     string `yaml:"ca_file"` // the system's roots if empty
	CertFile   string `yaml:"cert_file"`
	KeyFile    string `yaml:"key_file"`
	ServerName string `yaml:"server_name"` // each broker's host if empty
}

func (t *TLS) validate() error {
	for key, name := range map[string]string{"ca_file": t.CAFile, "cert_file": t.CertFile, "key_file": t.KeyFile} {
		if strings.Contains(name, "-----BEGIN") { // a failure to open it would quote it
			return errorAt(key, "holds PEM text; put that in a file, and give the file's path")
		}
	}
	switch {
	case t.CertFile != "" && t.KeyFile == "":
		return errorAt("key_file", "is missing; cert_file needs its private key")
	case t.CertFile == "" && t.KeyFile != "":
		return errorAt("cert_file", "is missing; key_file needs its certificate")
	}
	return nil
}

func (c *Config) loadTLS(t *TLS) (*tls.Config, error) {
	config := &tls.Config{ServerName: t.ServerName, MinVersion: tls.VersionTLS12}
	if t.CAFile != "" {
		roots, err := c.loadRoots(t.CAFile)
		if err != nil {
			return nil, under("ca_file", err)
		}
		config.RootCAs = roots
	}
	if t.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(c.Path(t.CertFile), c.Path(t.KeyFile))
		if err != nil {
			return nil, errorAt("cert_file", "%w; it and key_file must be a matching pair in PEM format, with no passphrase", err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return config, nil
}

func (c *Config) loadRoots(file string) (*x509.CertPool, error) {
	pem, err := os.ReadFile(c.Path(file))
	if err != nil {
		return nil, err
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no certificate; it must be in PEM format", file)
	}
	return roots, nil
}

// Brokers returns the addresses of the --brokers flag, or else the file's, if any.
func (c *Config) Brokers(flag []string) ([]string, error) {
	brokers, err := splitBrokers(flag)
	if err != nil {
		return nil, flagError(under("brokers", err))
	}
	if len(brokers) == 0 {
		return c.Kafka.Brokers, nil
	}
	return brokers, nil
}

// KafkaTLS reads the certificates of kafka.tls. It returns nil without that section.
func (c *Config) KafkaTLS() (*tls.Config, error) {
	if c.Kafka.TLS == nil {
		return nil, nil
	}
	config, err := c.loadTLS(c.Kafka.TLS)
	if err != nil {
		return nil, c.locate(under("kafka.tls", err))
	}
	return config, nil
}

// LoadKafka is [Load] for commands that only write to Kafka. It leaves out the
// sections whose secrets they have no use for.
func LoadKafka(path string) (*Config, error) {
	return load(path, Settings{}, []string{"http", "channels", registryKey})
}
