package registry

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/twmb/franz-go/pkg/sr"
)

const maxReferences = 1000

var errNotFound = errors.New("is not in the registry")

// A source is the text of a schema and of all that it refers to.
type source struct {
	sr.Schema
	references []reference // each after those that it refers to
}

type reference struct{ name, text string }

type referenceSet map[sr.SchemaReference]bool

// fetch asks each server in turn until one gives an answer.
func (c *Client) fetch(ctx context.Context, id schemaID) (s source, err error) {
	for range c.servers {
		s, err = fetchFrom(ctx, c.servers[c.current], id)
		if !errors.Is(err, ErrUnavailable) {
			break
		}
		c.current = (c.current + 1) % len(c.servers)
	}
	return s, err
}

func fetchFrom(ctx context.Context, server *sr.Client, id schemaID) (s source, err error) {
	if id.guid == "" {
		s.Schema, err = server.SchemaByID(ctx, id.number)
	} else {
		var found sr.SubjectSchema
		found, err = server.SchemaByGUID(ctx, id.guid)
		s.Schema = found.Schema
	}
	if err := checkAnswer(s.Schema, err); err != nil {
		return s, describeFailure(id.String(), err)
	}
	// A schema stays in use after a version that it refers to is soft-deleted.
	ctx = sr.WithParams(ctx, sr.ShowDeleted)
	err = s.addReferences(ctx, server, s.References, referenceSet{})
	return s, err
}

func (s *source) addReferences(ctx context.Context, server *sr.Client, references []sr.SchemaReference, seen referenceSet) error {
	for _, r := range references {
		if seen[r] {
			continue
		}
		seen[r] = true
		if len(seen) > maxReferences {
			return fmt.Errorf("its schema refers to more than %d others", maxReferences)
		}
		found, err := server.SchemaByVersion(ctx, r.Subject, r.Version)
		if err := checkAnswer(found.Schema, err); err != nil {
			return describeFailure(fmt.Sprintf("version %d of %q, which its schema refers to,", r.Version, r.Subject), err)
		}
		if err := s.addReferences(ctx, server, found.References, seen); err != nil {
			return err
		}
		s.references = append(s.references, reference{r.Name, found.Schema.Schema})
	}
	return nil
}

func checkAnswer(s sr.Schema, err error) error {
	if err == nil && s.Schema == "" {
		return errors.New("its answer holds no schema; check the url")
	}
	return err
}

// describeFailure blames the message only if the registry itself says that it
// has no such schema. A plain 404 comes from a proxy or a wrong path.
func describeFailure(what string, err error) error {
	response, answered := errors.AsType[*sr.ResponseError](err)
	if !answered {
		return unavailable(err)
	}
	if sr.IsNotFoundError(response.ErrorCode) {
		return fmt.Errorf("%s %w", what, errNotFound)
	}
	advice := ""
	switch response.StatusCode {
	case http.StatusUnauthorized, http.StatusForbidden:
		advice = "; check the credentials and their rights"
	case http.StatusNotFound:
		advice = "; check the url, and its path"
	}
	status := http.StatusText(response.StatusCode)
	return unavailable(fmt.Errorf("%s answered %d %s%s", response.URL, response.StatusCode, status, advice))
}

func unavailable(cause error) error { return fmt.Errorf("%w: %w", ErrUnavailable, cause) }
