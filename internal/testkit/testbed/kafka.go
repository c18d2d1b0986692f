package testbed

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// KafkaOptions configure Apache Kafka.
type KafkaOptions struct {
	Root       string   // the checkout, which holds scripts/kafka.sh
	Dir        string   // for the topics and kafka.log
	Listeners  []string // beside the plain one, such as "SSL://127.0.0.1:9094"
	Properties []string // more broker settings, each "key=value"
	JVMOptions []string // such as "-Dname=value"
}

// Kafka is one node of Apache Kafka in KRaft mode.
type Kafka struct {
	opts             KafkaOptions
	port, controller string
	process          *Process
}

// StartKafka returns a broker that is answering. The first call on a machine
// downloads it from Maven.
func StartKafka(ctx context.Context, opts KafkaOptions) (*Kafka, error) {
	k, err := newKafka(opts)
	if err != nil {
		return nil, err
	}
	if err := k.Start(ctx); err != nil {
		return nil, err
	}
	return k, nil
}

func newKafka(opts KafkaOptions) (*Kafka, error) {
	k := &Kafka{opts: opts}
	var errPort, errController error
	k.port, errPort = FreePort()
	k.controller, errController = FreePort()
	return k, errors.Join(errPort, errController, os.MkdirAll(opts.Dir, 0o755))
}

// Addr returns the host and port that clients connect to.
func (k *Kafka) Addr() string { return "127.0.0.1:" + k.port }

// PID returns the id of the broker's process.
func (k *Kafka) PID() int { return k.process.PID() }

// Start brings a stopped or killed broker back, with its address and topics.
func (k *Kafka) Start(ctx context.Context) error {
	listeners := strings.Join(append([]string{"PLAINTEXT://" + k.Addr()}, k.opts.Listeners...), ",")
	args := append([]string{
		"start", k.opts.Dir, k.port, k.controller,
		"advertised.listeners=" + listeners, "listeners=" + listeners + ",CONTROLLER://127.0.0.1:" + k.controller,
	}, k.opts.Properties...)
	cmd := exec.Command(k.script(), args...)
	if k.opts.JVMOptions != nil {
		cmd.Env = append(os.Environ(), "JDK_JAVA_OPTIONS="+strings.Join(k.opts.JVMOptions, " "))
	}
	process, err := Start(cmd, filepath.Join(k.opts.Dir, "kafka.log"))
	if err != nil {
		return err
	}
	k.process = process
	if err := AwaitBroker(ctx, process, k.Addr()); err != nil {
		process.Kill()
		return fmt.Errorf("starting Apache Kafka: %w", err)
	}
	return nil
}

// Stop shuts the broker down in order.
func (k *Kafka) Stop() error {
	_, err := k.process.Stop(time.Minute)
	return err
}

// Kill ends the broker at once. It may be called on one that has stopped.
func (k *Kafka) Kill() {
	if k.process != nil {
		k.process.Kill()
	}
}

// Signal sends the broker's process a signal.
func (k *Kafka) Signal(s os.Signal) error { return k.process.Signal(s) }

func (k *Kafka) script() string { return filepath.Join(k.opts.Root, "scripts", "kafka.sh") }

// AwaitBroker waits until the broker that p runs is part of its cluster.
func AwaitBroker(ctx context.Context, p *Process, addr string) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute) // time for a download
	defer cancel()
	client, err := kgo.NewClient(kgo.SeedBrokers(addr), kgo.RequestRetries(0))
	if err != nil {
		return err
	}
	defer client.Close()
	for {
		metadata, err := kmsg.NewPtrMetadataRequest().RequestWith(ctx, client)
		switch {
		case err == nil && len(metadata.Brokers) > 0:
			return nil
		case p.Exited() != nil:
			return fmt.Errorf("%v:\n%s", p.Exited(), p.LogTail(20))
		case ctx.Err() != nil:
			return fmt.Errorf("%w:\n%s", ctx.Err(), p.LogTail(20))
		}
		time.Sleep(50 * time.Millisecond)
	}
}
