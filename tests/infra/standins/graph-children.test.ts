import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { APPS, base64, DM, signIn, typed, useStandIns } from './harness.ts';

const PROFILES = `${DM}/deviceConfigurations`;
const context = useStandIns();

describe('OMA-URI settings', () => {
  const custom = (setting: object) =>
    typed('windows10CustomConfiguration', { displayName: 'C', omaSettings: [setting] });

  it('come back as placeholders, which only the permission to write can read behind', async () => {
    const graph = await context.tenant();
    const {
      id,
      omaSettings: [served],
    } = (
      await graph.post(PROFILES, custom(typed('omaSettingStringXml', { value: base64('<x/>') })))
    ).body;
    expect(served).toMatchObject({ isEncrypted: true, value: 'PGEvPg==' });
    const path = `${PROFILES}/${id}/getOmaSettingPlainTextValue(secretReferenceValueId='${served.secretReferenceValueId}')`;
    expect((await graph.get(path)).value).toBe('<x/>');
    context.standIns.sandbox.consent(graph.directory, graph.app, [
      'DeviceManagementConfiguration.Read.All',
    ]);
    expect(await (await signIn(context.standIns, graph)).status('GET', path)).toBe(403);
  });

  it.each([
    ['NotSupported', typed('omaSettingString', { value: 'v', secretReferenceValueId: 'old' })],
    ['BadRequest', typed('omaSettingString', { value: '****' })],
    ['ModelValidationFailure', typed('omaSettingStringXml', { value: '<x/>' })],
  ])('give %s for %j', async (code, setting) => {
    expect((await (await context.tenant()).post(PROFILES, custom(setting))).body.error.code).toBe(
      code,
    );
  });
});

it('links one profile to another by reference', async () => {
  const graph = await context.tenant();
  const root = graph.directory.add(
    PROFILES,
    typed('iosTrustedRootCertificate', { displayName: 'Root' }),
  );
  const scep = (id: string) =>
    typed('iosScepCertificateProfile', {
      displayName: 'S',
      'rootCertificate@odata.bind': graph.url(`${PROFILES}('${id}')`),
    });
  expect(await graph.status('POST', PROFILES, scep(randomUUID()))).toBe(400);
  const { body } = await graph.post(PROFILES, scep(root.id));
  expect(body).not.toHaveProperty('rootCertificate');
  expect(
    await graph.get(
      `${PROFILES}/${body.id}/microsoft.graph.iosScepCertificateProfile/rootCertificate`,
    ),
  ).toMatchObject({ displayName: 'Root' });
  const link = `${PROFILES}/${body.id}/microsoft.graph.iosScepCertificateProfile/rootCertificate`;
  expect([await graph.status('DELETE', `${link}/$ref`), await graph.status('GET', link)]).toEqual([
    204, 404,
  ]);
});

it('lists a relationship between apps at both ends', async () => {
  const graph = await context.tenant();
  const apps = `${APPS}/mobileApps`;
  const [parent, child] = [graph.directory.add(apps, {}).id, graph.directory.add(apps, {}).id];
  await graph.post(`${apps}/${parent}/updateRelationships`, {
    relationships: [typed('mobileAppDependency', { targetId: child })],
  });
  expect(await graph.list(`${apps}/${child}/relationships`)).toMatchObject([
    { targetId: parent, targetType: 'parent' },
  ]);
});

it('serves a catalog secret as a token that cannot be written back', async () => {
  const graph = await context.tenant();
  const path = `${DM}/configurationPolicies`;
  const simpleSettingValue = typed('deviceManagementConfigurationSecretSettingValue', {
    value: 'hunter2',
    valueState: 'notEncrypted',
  });
  const settingInstance = typed('deviceManagementConfigurationSimpleSettingInstance', {
    settingDefinitionId: 'key',
    simpleSettingValue,
  });
  const { id } = (await graph.post(path, { name: 'P', settings: [{ settingInstance }] })).body;
  const settings = await graph.list(`${path}/${id}/settings`);
  expect(JSON.stringify(settings)).not.toContain('hunter2');
  expect(await graph.status('POST', path, { name: 'Copy', settings })).toBe(400);
});

it('takes built-in ADMX definitions everywhere and uploaded ones only at home', async () => {
  const [home, other] = [await context.tenant(), await context.tenant()];
  const policies = `${DM}/groupPolicyConfigurations`;
  const presentation = { id: randomUUID(), label: 'Home page' };
  const builtIn = { id: randomUUID(), displayName: 'Built in' };
  home.directory.add(policies, {
    definitionValues: [{ definition: builtIn, presentationValues: [{ presentation }] }],
  });
  const uploaded = home.directory.add(`${DM}/groupPolicyDefinitions`, {
    presentations: [presentation],
  });

  async function configure(graph: typeof home, definitionId: string) {
    const path = `${policies}/${(await graph.post(policies, { displayName: 'A' })).body.id}`;
    const url = graph.url(`${DM}/groupPolicyDefinitions('${definitionId}')`);
    const value = typed('groupPolicyPresentationValueText', {
      value: 'v',
      'presentation@odata.bind': `${url}/presentations('${presentation.id}')`,
    });
    const added = [{ enabled: true, 'definition@odata.bind': url, presentationValues: [value] }];
    return {
      path,
      status: await graph.status('POST', `${path}/updateDefinitionValues`, { added }),
    };
  }
  expect([
    (await configure(home, uploaded.id)).status,
    (await configure(other, uploaded.id)).status,
  ]).toEqual([204, 400]);
  const { path } = await configure(other, builtIn.id);
  const [value] = await other.list(`${path}/definitionValues?$expand=definition`);
  expect(value).toMatchObject({ enabled: true, definition: builtIn });
  expect((await other.get(`${path}?$expand=definitionValues`)).definitionValues).toEqual([]);
  expect(
    await other.list(
      `${path}/definitionValues/${value.id}/presentationValues?$expand=presentation`,
    ),
  ).toMatchObject([{ value: 'v', presentation }]);
});

it('creates an intent from its template, and never removes a setting', async () => {
  const graph = await context.tenant();
  const setting = (definitionId: string, valueJson: string) =>
    typed('deviceManagementBooleanSettingInstance', { definitionId, valueJson });
  const instance = (template: string) =>
    graph.post(`${DM}/templates/${template}/createInstance`, {
      displayName: 'I',
      settingsDelta: [setting('a', 'true'), setting('b', 'true')],
    });
  expect((await instance('e44c2ca3-2f9a-400a-a113-6cc88efd773d')).status).toBe(400);
  const path = `${DM}/intents/${(await instance(randomUUID())).body.id}`;
  await graph.post(`${path}/updateSettings`, { settings: [setting('b', 'null')] });
  expect(await graph.list(`${path}/settings`)).toMatchObject([
    setting('a', 'true'),
    setting('b', 'null'),
  ]);
});

it('needs one block action on a compliance policy, and changes actions by their own call', async () => {
  const graph = await context.tenant();
  const policies = `${DM}/deviceCompliancePolicies`;
  const rules = (...actions: object[]) => [
    { ruleName: 'PasswordRequired', scheduledActionConfigurations: actions },
  ];
  const block = { actionType: 'block' };
  const policy = (scheduledActionsForRule?: object) =>
    typed('iosCompliancePolicy', { displayName: 'C', scheduledActionsForRule });
  expect([
    await graph.status('POST', policies, policy()),
    await graph.status('POST', policies, policy(rules(block, block))),
  ]).toEqual([400, 400]);
  const path = `${policies}/${(await graph.post(policies, policy(rules(block)))).body.id}`;
  expect(await graph.status('PATCH', path, policy(rules(block)))).toBe(400);
  const notify = (notificationTemplateId: string) =>
    graph.status('POST', `${path}/scheduleActionsForRules`, {
      deviceComplianceScheduledActionForRules: rules(block, {
        actionType: 'notification',
        notificationTemplateId,
      }),
    });
  const template = graph.directory.add(`${DM}/notificationMessageTemplates`, {});
  expect([await notify(randomUUID()), await notify(template.id)]).toEqual([400, 204]);
});

it("adds a notification template's messages one by one", async () => {
  const graph = await context.tenant();
  const templates = `${DM}/notificationMessageTemplates`;
  const message = { locale: 'en-GB', subject: 'Hello', isDefault: true };
  expect(
    await graph.status('POST', templates, {
      displayName: 'T',
      localizedNotificationMessages: [message],
    }),
  ).toBe(400);
  const path = `${templates}/${(await graph.post(templates, { displayName: 'T' })).body.id}`;
  const { id } = (await graph.post(`${path}/localizedNotificationMessages`, message)).body;
  const patch = (body: object) =>
    graph.status('PATCH', `${path}/localizedNotificationMessages/${id}`, body);
  expect([await patch(message), await patch({ subject: 'Hi' })]).toEqual([400, 200]);
  expect(await graph.get(`${path}?$expand=localizedNotificationMessages`)).toMatchObject({
    defaultLocale: 'en-gb',
    localizedNotificationMessages: [{ subject: 'Hi' }],
  });
});

it('targets apps and only groups with an app protection policy', async () => {
  const graph = await context.tenant();
  const policies = `${APPS}/iosManagedAppProtections`;
  const apps = [
    { mobileAppIdentifier: typed('iosMobileAppIdentifier', { bundleId: 'com.example.app' }) },
  ];
  expect(await graph.status('POST', policies, { displayName: 'P', apps })).toBe(400);
  const path = `${policies}/${(await graph.post(policies, { displayName: 'P' })).body.id}`;
  await graph.post(`${path}/targetApps`, { apps, appGroupType: 'selectedPublicApps' });
  expect(await graph.get(`${path}?$expand=apps`)).toMatchObject({ apps, deployedAppCount: 1 });
  const assign = (target: object) =>
    graph.status('POST', `${path}/assign`, { assignments: [{ target }] });
  expect(await assign(typed('allLicensedUsersAssignmentTarget'))).toBe(400);
  expect(
    await assign(
      typed('groupAssignmentTarget', { groupId: 'acacacac-9df4-4c7d-9d50-4ef0226f57a9' }),
    ),
  ).toBe(204);
});
