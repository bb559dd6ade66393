import { isCallFailure, ProviderError } from './provider-error.ts';

/** Wider permissions that Graph accepts in place of a narrower one, besides `ReadWrite` for `Read`. */
const wider: Readonly<Record<string, readonly string[]>> = {
  'Group.Read.All': ['GroupMember.Read.All', 'Directory.Read.All'],
  'Group.Create': ['Group.ReadWrite.All', 'Directory.ReadWrite.All'],
  'GroupMember.ReadWrite.All': ['Group.ReadWrite.All', 'Directory.ReadWrite.All'],
  'Organization.Read.All': ['Directory.Read.All'],
  'Application.Read.All': ['Directory.Read.All'],
  'Application.ReadWrite.OwnedBy': ['Application.ReadWrite.All'],
};

export function isGranted(permission: string, granted: readonly string[]): boolean {
  return [permission, ...(wider[permission] ?? [])].some(
    (one) => granted.includes(one) || granted.includes(one.replace('.Read.', '.ReadWrite.')),
  );
}

/** Graph's refusals often name no permission, so the caller says what the call needs. */
export async function needing<T>(needs: string, call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    if (!isCallFailure(error) || error.reason !== 'provider_permission_missing') throw error;
    throw new ProviderError(
      error.reason,
      `The app needs ${needs}. ${error.message}`,
      error.details,
    );
  }
}
