import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ConnectionView } from '../../../../../shared/connections/replies.ts';
import { send } from '../../lib/api.ts';
import { useSession } from '../../lib/context.ts';
import { Check, Field, Select } from '../../ui/fields.tsx';
import { type Entered, Form } from '../../ui/form.tsx';
import { Card } from '../../ui/layout.tsx';

const TYPES = [
  ['client_secret', 'Client secret'],
  ['certificate', 'Certificate'],
  ['federated', 'Federated'],
] as const;

export function credentialLabel({ credential }: ConnectionView): string {
  return TYPES.find(([type]) => type === credential?.type)?.[1] ?? 'None';
}

export interface ConnectionProps {
  connection: ConnectionView;
  path: string;
  onChanged: () => void;
}

function secretOf(type: string, entered: Entered): object {
  if (type === 'certificate') return { pem: entered.text('pem') };
  if (type === 'federated') return {};
  const day = entered.text('expires_at');
  return {
    client_secret: entered.text('client_secret'),
    expires_at: day ? `${day}T23:59:59Z` : null,
  };
}

export function CredentialCard({ connection, path, onChanged }: ConnectionProps): VNode {
  const { credential } = connection;
  const { me } = useSession();
  const offered = TYPES.filter(([option]) => option !== 'federated' || me.platform_admin);
  const [type, setType] = useState<string>(
    offered.find(([option]) => option === credential?.type)?.[0] ?? 'client_secret',
  );
  const save = async (entered: Entered): Promise<string> => {
    const verify = entered.data.has('verify');
    const body = { type, client_id: entered.text('client_id'), ...secretOf(type, entered) };
    await send('PUT', `${path}/credential?verify=${verify}`, body);
    for (const name of ['client_secret', 'pem']) {
      const control = entered.form.elements.namedItem(name);
      if (control && 'value' in control) control.value = '';
    }
    onChanged();
    return verify ? 'Entra accepted the credential, and it is saved.' : 'The credential is saved.';
  };
  const step = 'connection.set_credential';
  // With the app known, only its secret is left to enter.
  const secretStep = credential && type !== 'federated' ? step : undefined;
  const hint = 'It goes to Key Vault and is never shown again.';
  return (
    <Card title={credential ? 'Replace the credential' : 'Set the credential'}>
      <Form submit="Save the credential" needs="owner" onSubmit={save}>
        <Select label="Kind" options={offered} value={type} onChange={setType} />
        <Field
          label="Client id"
          name="client_id"
          initial={credential?.client_id}
          step={secretStep ? undefined : step}
        />
        {type === 'client_secret' && (
          <>
            <Field
              label="Client secret"
              name="client_secret"
              type="password"
              hint={hint}
              step={secretStep}
            />
            <Field label="Expires on" name="expires_at" type="date" optional />
          </>
        )}
        {type === 'certificate' && (
          <Field
            label="Private key and certificate, as PEM"
            name="pem"
            type="lines"
            hint={hint}
            step={secretStep}
          />
        )}
        {type === 'federated' && (
          <p>
            The app must be registered in this deployment's own directory and cloud, and trust its
            managed identity.
          </p>
        )}
        <Check
          label="Save it only if Entra accepts it (needs consent first)"
          name="verify"
          initial={credential !== null}
        />
      </Form>
    </Card>
  );
}
