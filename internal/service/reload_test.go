package service

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
	"golang.org/x/sync/errgroup"

	"cotail/internal/config"
	"cotail/stream"
)

// loader returns what "monitor run" would make of a config.
func loader(t *testing.T, text string) func() (*config.Config, error) {
	t.Helper()
	return func() (*config.Config, error) {
		path := filepath.Join(t.TempDir(), "cotail.yaml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return config.Load(path, config.Settings{})
	}
}

// idleService returns a service that has not been run, and its log.
func idleService(t *testing.T, text string) (*Service, *observer.ObservedLogs) {
	t.Helper()
	cfg, err := loader(t, text)()
	if err != nil {
		t.Fatal(err)
	}
	client, err := stream.NewClient(stream.DefaultConfig(), zap.NewNop()) // it connects when first used
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	core, logs := observer.New(zap.InfoLevel)
	s := New(cfg, client, stream.NewMonitor(client, cfg.Engine), zap.New(core))
	if err := s.prepareNotifier(); err != nil {
		t.Fatal(err)
	}
	return s, logs
}

func TestARefusedConfigChangesNothing(t *testing.T) {
	const guarded = `http: {listen: "0.0.0.0:80", password: old}` + "\n"
	const channel = `channels: [{name: added, type: webhook, url: "https://hooks.example/a"}]` + "\n"
	for text, want := range map[string]string{
		guarded + channel + "rules: [":                                       "line 3",
		guarded + channel + "rules: [{when: mes, abov: 1}]":                  `did you mean "above"`,
		guarded + channel + "defaults: {window: 2000000}":                    "limits.window",
		guarded + strings.Replace(channel, "}", ", ca_file: absent.pem}", 1): "absent.pem",
		channel + `http: {listen: "127.0.0.1:80"}`:                           "other machines can reach 0.0.0.0:80",
		"# being written\n":                                                  "the config is now empty",
	} {
		s, logs := idleService(t, guarded)
		s.Reload(loader(t, text))
		refusals := logs.FilterLevelExact(zap.ErrorLevel).All()
		if len(refusals) != 1 || !strings.Contains(refusals[0].ContextMap()["error"].(string), want) {
			t.Errorf("%s\nlogged %v, want %q", text, logs.All(), want)
		}
		if s.currentConfig() != s.Config || len(s.Notifier.Health()) > 0 || !strings.Contains(s.lastReload().problem(), "refused") {
			t.Errorf("%s\nis partly in force, or the pages do not say that it was refused", text)
		}
	}
}

func TestReloadAppliesWhatItCanAndNamesTheRest(t *testing.T) {
	const first = "http: {password: old}"
	s, logs := idleService(t, first)
	s.Reload(loader(t, `
kafka: {group: other}
http: {password: new, write_password: write}
channels: [{name: added, type: webhook, url: "https://hooks.example/a"}]`))
	if a := s.access(); !slices.Equal(a.Secrets, []string{"new"}) || a.WritePassword != "write" || len(s.Notifier.Health()) != 1 {
		t.Errorf("the access is %+v, and the channels are %+v", a, s.Notifier.Health())
	}
	if problem := s.lastReload().problem(); !strings.Contains(problem, "restart for its config's changes to kafka.group") {
		t.Errorf("the pages say %q", problem)
	}
	if logs.FilterMessageSnippet("need a restart").Len() != 1 {
		t.Errorf("the log is %v", logs.All())
	}

	s.Reload(loader(t, first))
	if problem := s.lastReload().problem(); problem != "" || s.access().WritePassword != "" {
		t.Errorf("back at the first config, the pages say %q", problem)
	}
}

func TestTasksOfSuccessiveConfigsNeverOverlap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &Service{Config: new(config.Config), Log: zap.NewNop()}
		s.reloads.current.Store(s.Config)
		var events []string
		errFailed := errors.New("failed")
		tasks, ctx := errgroup.WithContext(t.Context())
		err := s.restartOnReload(ctx, tasks, func(cfg *config.Config) (task, error) {
			name := cfg.HTTP.Token
			return func(ctx context.Context) error {
				if name == "c" {
					return errFailed
				}
				events = append(events, "+"+name)
				<-ctx.Done()
				events = append(events, "-"+name)
				return ctx.Err()
			}, nil
		})
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"a", "b", "c"} {
			synctest.Wait()
			s.Reload(loader(t, "http: {token: "+name+"}"))
		}
		if err := tasks.Wait(); !errors.Is(err, errFailed) || strings.Join(events, " ") != "+ - +a -a +b -b" {
			t.Errorf("got %v after %q", err, events)
		}
	})
}
