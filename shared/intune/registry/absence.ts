/** The replies by which Graph says that a tenant does not have a type at all. */
import { lacking } from '../../microsoft/permissions.ts';
import type { AbsentReply } from './intune-type.ts';

export const notInCloud: AbsentReply = {
  why: "The tenant's cloud does not offer it.",
  matches({ message, details }, { collection, path = collection }) {
    const segment = /not found for the segment '(\w+)'/i.exec(message)?.[1];
    const isUnknown = details.status === 400 && path.split('/').includes(segment ?? '');
    return isUnknown || /API is not supported for this environment/i.test(message);
  },
};

export const notLicensed: AbsentReply = {
  why: 'The tenant has no licence for it.',
  matches: ({ reason }) => reason === 'provider_not_licensed',
};

/** A denial proves nothing unless the token is seen to have the permission. */
export function deniedDespitePermission(why: string): AbsentReply {
  return {
    why,
    matches: (error, { permissions }) =>
      error.reason === 'provider_permission_missing' &&
      lacking(error, permissions.read).length === 0,
  };
}

/** For a feature that only some clouds and licences have. */
export const notEverywhere = [notInCloud, notLicensed];
