import { isCallFailure, ProviderError } from './provider-error.ts';

/** Wider permissions that Graph accepts in place of a narrower one, besides `ReadWrite` for `Read`. */
const wider: Readonly<Record<string, readonly string[]>> = {
  'AuthenticationContext.Read.All': ['Policy.Read.ConditionalAccess'],
  'Group.Read.All': ['GroupMember.Read.All', 'Directory.Read.All'],
  'Group.Create': ['Group.ReadWrite.All', 'Directory.ReadWrite.All'],
  'GroupMember.ReadWrite.All': ['Group.ReadWrite.All', 'Directory.ReadWrite.All'],
  'Organization.Read.All': ['Directory.Read.All'],
  'Application.Read.All': ['Directory.Read.All'],
  'Application.ReadWrite.OwnedBy': ['Application.ReadWrite.All'],
};

const USUAL_CAUSE =
  'The likely cause is a licence that the tenant lacks, or a call that Microsoft allows only to a signed-in administrator.';

export function isGranted(permission: string, granted: readonly string[]): boolean {
  return [permission, ...(wider[permission] ?? [])].some(
    (one) => granted.includes(one) || granted.includes(one.replace('.Read.', '.ReadWrite.')),
  );
}

/** Those of `needs` that a denied token lacks. All of them, if the token could not be read. */
export function lacking({ details }: ProviderError, needs: readonly string[]): string[] {
  return needs.filter((one) => !isGranted(one, details.granted ?? []));
}

/**
 * Graph words a missing permission, a missing licence and a call that no app may make alike. This
 * names the permissions that the token lacks or, if it lacks none, the likely cause.
 */
export function explained(
  error: ProviderError,
  needs: readonly string[],
  likelyCause = USUAL_CAUSE,
): ProviderError {
  if (error.reason !== 'provider_permission_missing' || error.details.isExplained) return error;
  const details = { ...error.details, isExplained: true };
  const missing = lacking(error, needs);
  if (missing.length > 0) {
    const message = `The app needs ${missing.join(' and ')}. ${error.message}`;
    return new ProviderError(error.reason, message, details);
  }
  // Graph's own words are left out, because they may ask for the permission.
  const answer = [details.status, details.graphCode].filter(Boolean).join(' ');
  const message = `${likelyCause} Graph answered ${answer} to a token that has all it needs.`;
  return new ProviderError('provider_access_denied', message, details);
}

export async function needing<T>(
  needs: readonly string[],
  call: Promise<T>,
  likelyCause?: string,
): Promise<T> {
  try {
    return await call;
  } catch (error) {
    throw isCallFailure(error) ? explained(error, needs, likelyCause) : error;
  }
}
