import { type JsonObject, objectsOf, textOf } from '../../../core/json.ts';
import { pick } from '../row.ts';
import type { ChildWriter, WriteRules } from '../write-rules.ts';

const EDR_TEMPLATE = 'e44c2ca3-2f9a-400a-a113-6cc88efd773d';
const RETIRED =
  'Since March 2025 Microsoft has retired creating Windows endpoint security policies from these templates. If it is one and Graph refuses it, build it in the settings catalog.';

const settingWriter: ChildWriter = {
  properties: ['settings'],
  inCreate: true,
  writes({ path, wanted, live, differs }) {
    const byDefinition = new Map<unknown, JsonObject>();
    for (const setting of objectsOf(live.settings)) {
      const cleared = {
        ...pick(setting, ['@odata.type', 'id', 'definitionId']),
        valueJson: 'null',
      };
      byDefinition.set(setting.definitionId, cleared);
    }
    for (const setting of objectsOf(wanted.settings)) {
      byDefinition.set(setting.definitionId, {
        ...byDefinition.get(setting.definitionId),
        ...setting,
      });
    }
    const settings = [...byDefinition.values()].filter(({ definitionId }) =>
      differs(`settings[${textOf(definitionId)}]`),
    );
    return [{ method: 'POST', path: `${path}/updateSettings`, body: { settings } }];
  },
};

export const intentWriteRules: WriteRules = {
  refusal({ source, live, changed }) {
    if (live) {
      return changed.includes('templateId')
        ? 'The policy of this name comes from another template. Rename one of them.'
        : undefined;
    }
    if (!source.templateId) return 'Its template is not known. Add its templateId to the file.';
    return source.templateId === EDR_TEMPLATE
      ? 'Graph cannot create a policy from the EDR template. Create it in the admin center.'
      : undefined;
  },
  cautions: ({ live }) => [!live && RETIRED],
  causeOf: (status, { path }) =>
    status === 400 && path.endsWith('/createInstance') ? RETIRED : undefined,
  movesToCatalog: true,
  create: (body) => ({
    method: 'POST',
    path: `deviceManagement/templates/${encodeURIComponent(textOf(body.templateId) ?? '')}/createInstance`,
    body: {
      ...pick(body, ['displayName', 'description', 'roleScopeTagIds']),
      settingsDelta: body.settings ?? [],
    },
  }),
  createOnly: ['templateId'],
  children: [settingWriter],
};
