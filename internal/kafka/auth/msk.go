package auth

import (
	"context"
	"fmt"
	"time"

	"github.com/aws/aws-msk-iam-sasl-signer-go/signer"
)

// MSK is an identity for Amazon MSK's IAM access control. The credentials are
// those that the AWS SDK finds: in the environment, in the shared files, or of
// the pod, task or machine.
type MSK struct {
	Region  string
	Profile string // of the shared files; optional
	RoleARN string // to assume; optional
}

// Source returns tokens, each a signed request for kafka-cluster:Connect.
func (m MSK) Source() *Source {
	return &Source{fetch: func(ctx context.Context) (string, time.Time, error) {
		token, expiryMillis, err := m.sign(ctx)
		if err != nil {
			return "", time.Time{}, fmt.Errorf("signing in to MSK with AWS credentials: %w", err)
		}
		return token, time.UnixMilli(expiryMillis), nil
	}}
}

func (m MSK) sign(ctx context.Context) (token string, expiryMillis int64, err error) {
	// MSK refuses to renew a session under another name, so this one is fixed.
	const sessionName = "cotail"
	switch {
	case m.RoleARN != "":
		return signer.GenerateAuthTokenFromRole(ctx, m.Region, m.RoleARN, sessionName)
	case m.Profile != "":
		return signer.GenerateAuthTokenFromProfile(ctx, m.Region, m.Profile)
	}
	return signer.GenerateAuthToken(ctx, m.Region)
}
