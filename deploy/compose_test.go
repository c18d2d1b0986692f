package deploy

import (
	"errors"
	"flag"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

var apache = flag.Bool("apache", false, "run the services of docker-compose.yml without containers; needs Java and Maven")

const composeFile = "../docker-compose.yml"

type service struct {
	Image       string
	Command     []string
	Ports       []string
	Environment map[string]string
	Healthcheck struct{ Test []string }
}

func services(t *testing.T, text string) map[string]service {
	t.Helper()
	var file struct{ Services map[string]service }
	if err := yaml.Unmarshal([]byte(text), &file); err != nil {
		t.Fatal(err)
	}
	return file.Services
}

func TestComposeFitsItsSchema(t *testing.T) {
	run(t, "check-jsonschema", "--builtin-schema", "vendor.compose-spec", composeFile)
}

// Neither Kafka nor the dashboard asks for a password there.
func TestComposePublishesOnLoopbackAlone(t *testing.T) {
	for name, s := range services(t, read(t, composeFile)) {
		for _, port := range s.Ports {
			if !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s", name, port)
			}
		}
	}
}

func TestComposeHasTheKafkaThatIsTested(t *testing.T) {
	_, version, _ := strings.Cut(services(t, read(t, composeFile))["kafka"].Image, ":")
	if !strings.Contains(read(t, "../scripts/kafka/pom.xml"), "<kafka.version>"+version+"<") {
		t.Errorf("scripts/kafka/pom.xml does not fetch %q", version)
	}
}

func TestTheBuilderGetsEveryPackage(t *testing.T) {
	ignore := read(t, "../.dockerignore")
	for path := range strings.Lines(run(t, "go", "list", "-deps", "../cmd/monitor")) {
		if path, ours := strings.CutPrefix(strings.TrimSpace(path), "cotail/"); ours {
			if top, _, _ := strings.Cut(path, "/"); !strings.Contains(ignore, "\n!"+top+"\n") {
				t.Errorf(".dockerignore leaves out %s", top)
			}
		}
	}
}

// The services run as plain processes with their own commands, settings and health
// checks. Only addresses and paths are changed.
func TestComposeServicesWorkTogether(t *testing.T) {
	if !*apache {
		t.Skip("starts Apache Kafka; use -apache")
	}
	const script = "../scripts/kafka.sh"
	dir, monitor := t.TempDir(), testenv.Monitor(t)
	market := filepath.Join(dir, "market.csv")
	all := services(t, localize(t, read(t, composeFile),
		"/var/lib/kafka/data", filepath.Join(dir, "data"), "/market.csv", market, " /positions.csv", " positions.csv"))
	start := func(name string, cmd *exec.Cmd) *testbed.Process {
		process, err := testbed.Start(cmd, filepath.Join(dir, name+".log"))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(process.Kill)
		return process
	}

	// The image turns KAFKA_A_B into the property a.b.
	var properties strings.Builder
	for name, value := range all["kafka"].Environment {
		properties.WriteString(strings.ReplaceAll(strings.ToLower(strings.TrimPrefix(name, "KAFKA_")), "_", ".") + "=" + value + "\n")
	}
	config := filepath.Join(dir, "server.properties")
	simulate := regexp.MustCompile(`cmd/monitor (simulate .*) >`).FindStringSubmatch(read(t, "../Dockerfile"))
	if err := errors.Join(
		os.WriteFile(config, []byte(properties.String()), 0o644),
		os.WriteFile(market, []byte(run(t, monitor, strings.Fields(simulate[1])...)), 0o644),
	); err != nil {
		t.Fatal(err)
	}
	run(t, script, "class", "kafka.tools.StorageTool", "format", "--cluster-id", "Y290YWlsLXRlc3Qtbm9kZQ", "--config", config)
	kafka := start("kafka", exec.Command(script, "class", "kafka.Kafka", config))
	listTopics := append([]string{"class", "org.apache.kafka.tools.TopicCommand"}, all["kafka"].Healthcheck.Test[2:]...)
	await(t, kafka, "Kafka to be healthy", func() bool { return exec.Command(script, listTopics...).Run() == nil })

	cmd := exec.Command(monitor, all["monitor"].Command...)
	for name, value := range all["monitor"].Environment {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	running, check := start("monitor", cmd), all["monitor"].Healthcheck.Test[2:]
	await(t, running, "the monitor to be healthy", func() bool { return exec.Command(monitor, check...).Run() == nil })

	feed := start("feed", exec.Command(monitor, all["feed"].Command...))
	await(t, feed, "the estimates of a pair and of the book", func() bool {
		response, err := http.Get("http://" + check[1] + "/metrics")
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = response.Body.Close() }()
		metrics, err := io.ReadAll(response.Body)
		return err == nil && strings.Contains(string(metrics), `cotail_pair_tdc{pair="x/y6"}`) && strings.Contains(string(metrics), `cotail_book_es{book="desk"}`)
	})
}

// localize moves the services to free ports on loopback, and makes further replacements.
func localize(t *testing.T, text string, replacements ...string) string {
	t.Helper()
	for _, port := range []string{"19092", "9092", "9093", "8080"} {
		free, err := testbed.FreePort()
		if err != nil {
			t.Fatal(err)
		}
		for _, host := range []string{"kafka", "0.0.0.0", "127.0.0.1"} {
			replacements = append(replacements, host+":"+port, "127.0.0.1:"+free)
		}
	}
	return strings.NewReplacer(replacements...).Replace(text)
}

func await(t *testing.T, p *testbed.Process, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(200 * time.Millisecond) {
		if p.Exited() != nil || time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s:\n%s", what, p.LogTail(20))
		}
	}
}
