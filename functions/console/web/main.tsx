import { render } from 'preact';
import { App } from './app.tsx';
import { callAs } from './lib/api.ts';
import { openIdentity, takeLinkToken } from './lib/open-identity.ts';
import { asError } from './lib/use-load.ts';
import { SignIn } from './pages/sign-in.tsx';

const root = document.body.appendChild(document.createElement('div'));

async function start(): Promise<void> {
  const identity = await openIdentity(takeLinkToken());
  if (!identity.isSignedIn) return render(<SignIn identity={identity} />, root);
  callAs({
    token: () => identity.token(),
    onRefused: (trouble) => render(<SignIn identity={identity} trouble={trouble} />, root),
  });
  return render(<App signOut={() => identity.signOut()} />, root);
}

// A sign-in link that is pasted over the same page changes only the fragment, and loads nothing.
addEventListener('hashchange', () => location.hash.startsWith('#token=') && location.reload());

start().catch((error: unknown) => render(<SignIn trouble={asError(error).message} />, root));
