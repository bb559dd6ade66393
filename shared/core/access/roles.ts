/** In rising order: each may do all that those before it may. */
export const roles = ['reader', 'operator', 'owner'] as const;
export type Role = (typeof roles)[number];

export const PLATFORM_ADMIN = 'Platform.Admin';

export interface Caller {
  readonly oid: string;
  readonly name: string | null;
  readonly isPlatformAdmin: boolean;
}

/** Who asked for a run or a change. */
export interface Actor {
  readonly kind: 'user' | 'schedule' | 'system';
  readonly id: string;
}

export function covers(held: Role, needed: Role): boolean {
  return roles.indexOf(held) >= roles.indexOf(needed);
}
