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
