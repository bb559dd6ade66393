import type { VNode } from 'preact';
import type { Identity } from '../lib/identity.ts';
import { keepToken } from '../lib/open-identity.ts';
import { Button } from '../ui/button.tsx';
import { Field } from '../ui/fields.tsx';
import { type Entered, Form } from '../ui/form.tsx';
import { Card, Page } from '../ui/layout.tsx';
import { Notice } from '../ui/notice.tsx';

function signInWithToken(entered: Entered): Promise<void> {
  const token = entered.text('token').replace(/^(Bearer\s+|.*#token=)/, '');
  if (!/^[\w.-]+$/.test(token)) throw new Error('That is neither a token nor a sign-in link.');
  keepToken(token);
  location.reload();
  return Promise.resolve();
}

/** `identity` is undefined when sign-in could not even be set up. */
export function SignIn({ identity, trouble }: { identity?: Identity; trouble?: string }): VNode {
  return (
    <main class="alone stack">
      <Page title="Sign in to tenantops" />
      {trouble && (
        <Notice tone="bad" role="alert">
          {trouble}
        </Notice>
      )}
      <Card>
        {identity && !identity.signIn ? (
          <Form submit="Sign in" onSubmit={signInWithToken}>
            <p>
              Open the link that <code>npm start</code> printed, or paste a token for the API.
            </p>
            <Field label="Token" name="token" type="password" />
          </Form>
        ) : (
          <div class="row">
            <Button kind="primary" onClick={identity?.signIn ?? (() => location.reload())}>
              {identity ? 'Sign in with Microsoft' : 'Try again'}
            </Button>
          </div>
        )}
      </Card>
    </main>
  );
}
