export { createCertificate } from './certificate.ts';
export { HOST_DIRECTORY } from './entra/managed-identity.ts';
export { ALL_PERMISSIONS } from './graph/rules/access.ts';
export { startStandIns } from './start.ts';
export type * from './types/directory.ts';
export type * from './types/faults.ts';
export type * from './types/sandbox.ts';
export type * from './types/stand-ins.ts';
export type * from './types/vault.ts';
