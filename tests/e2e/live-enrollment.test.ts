/** Intune's own rules for enrollment, which a restore must follow. */
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import {
  AM,
  CATALOG,
  DM,
  ENROLLMENT,
  exclude,
  include,
  typed,
} from '../support/intune-samples/index.ts';
import { audience, named, policy } from '../support/intune-samples/restore.ts';
import {
  TEMPLATES,
  addDevicePreparation,
  addNotification,
  addPreparationNeeds,
} from '../support/intune-samples/special-cases.ts';

import { restoreCases, said } from '../support/intune-samples/restore-cases.ts';

const app = useApp();
const { pair, backup, importFiles, preview, execute, restore, bodies, expectSettles, copied } =
  restoreCases(app);

const APPS = `${AM}/mobileApps`;

describe('enrollment', () => {
  it('a platform restriction is warned of, and its denial explained', async () => {
    const { target, id } = await copied(
      ENROLLMENT,
      typed('deviceEnrollmentPlatformRestrictionConfiguration', { platformType: 'ios' }),
    );
    const plan = await preview(target, id);
    expect(said(plan.item('One'))).toContain('probably deny');
    expect((await execute(target, plan)).item('One')).toMatchObject({
      reason_code: 'provider_access_denied',
      message: expect.stringMatching(/^Intune lets only a signed-in administrator/),
    });
  });

  it('a notification gets its messages in the templates that Intune makes, and no stray one', async () => {
    const { source, target } = await pair();
    addNotification(source.directory, 'Welcome');
    addNotification(source.directory, 'Short', ['Push']);
    await expectSettles(target, await backup(source, TEMPLATES, ENROLLMENT));
    expect(target.directory.objects(TEMPLATES)).toHaveLength(3);
    const [email] = named(target, 'Welcome', ENROLLMENT).notificationTemplates;
    expect(target.directory.get(TEMPLATES, email.replace('Email_', ''))).toMatchObject({
      brandingOptions: 'includeCompanyLogo,includeCompanyName',
      localizedNotificationMessages: [{ subject: 'Welcome by email' }],
    });
  });

  it('a notification that lost a channel and had a message changed gets both back', async () => {
    const { source, target } = await pair();
    addNotification(source.directory, 'Welcome');
    const [link] = addNotification(target.directory, 'Welcome', ['Email'])
      .notificationTemplates as string[];
    const localizedNotificationMessages = [
      { locale: 'en-us', subject: 'Other', messageTemplate: 'Hello', isDefault: true },
    ];
    target.directory.update(TEMPLATES, link!.replace('Email_', ''), {
      localizedNotificationMessages,
    });
    await expectSettles(target, await backup(source, ENROLLMENT));
    const subjects = target.directory
      .objects(TEMPLATES)
      .map((template: any) => template.localizedNotificationMessages[0].subject);
    expect(subjects).toEqual(['Welcome by email', 'Welcome by push']);
  });

  it("a device preparation policy gets the target's group, app and script, and its rank", async () => {
    const { source, target } = await pair();
    addDevicePreparation(source.directory);
    const { group, installer, script } = addPreparationNeeds(target.directory);
    target.directory.add(APPS, typed('winGetApp', { displayName: 'Agent' }));
    await expectSettles(target, await backup(source, CATALOG));
    const restored = named(target, 'Preparation');
    expect(restored).toMatchObject({
      '#deviceGroups': [group.id],
      priorityMetaData: { priority: 2 },
    });
    for (const { id } of [group, installer, script])
      expect(JSON.stringify(restored.settings)).toContain(id);
  });

  it("an Apple policy goes under the target's token, and the failure to set its group is explained", async () => {
    const { source, target } = await pair();
    const [own, other] = [source, target].map(({ directory }) => ({
      token: directory.add(`${DM}/depOnboardingSettings`, { tokenName: 'School' }),
      group: directory.addGroup('iPads'),
    }));
    source.directory.add(
      CATALOG,
      policy('iPads', {
        platforms: 'iOS',
        technologies: 'enrollment',
        creationSource: `DepTokenId_${own!.token.id}`,
        '#deviceGroups': [own!.group.id],
      }),
    );
    const id = await backup(source, CATALOG);
    await expectSettles(target, id, { assignments: 'skip' });
    expect(named(target, 'iPads').creationSource).toBe(`DepTokenId_${other!.token.id}`);
    expect((await restore(target, id)).message).toContain('Set it in the admin center');
  });

  it('an exclusion, which Intune would store as an inclusion, holds the assignments back', async () => {
    const tenant = await app.tenant();
    const assignments = [
      include(tenant.directory.addGroup('In')),
      exclude(tenant.directory.addGroup('Out')),
    ];
    const id = await importFiles(tenant, {
      'a.json': typed('deviceEnrollmentLimitConfiguration', {
        displayName: 'One',
        limit: 1,
        assignments,
      }),
    });
    expect((await restore(tenant, id)).outcome).toBe('partially_succeeded');
    expect(audience(named(tenant, 'One', ENROLLMENT))).toEqual([]);
  });

  it("an old Autopilot export is translated to today's properties", async () => {
    const tenant = await app.tenant();
    const old = {
      displayName: 'One',
      language: 'de-DE',
      extractHardwareHash: true,
      enableWhiteGlove: true,
      outOfBoxExperienceSettings: {
        hideEULA: true,
        hidePrivacySettings: true,
        hideEscapeLink: false,
        skipKeyboardSelectionPage: true,
        userType: 'standard',
      },
    };
    await expectSettles(
      tenant,
      await importFiles(tenant, {
        'a.json': typed('azureADWindowsAutopilotDeploymentProfile', old),
      }),
    );
    expect(bodies(tenant)).toEqual([
      typed('azureADWindowsAutopilotDeploymentProfile', {
        displayName: 'One',
        locale: 'de-DE',
        hardwareHashExtractionEnabled: true,
        preprovisioningAllowed: true,
        outOfBoxExperienceSetting: {
          eulaHidden: true,
          privacySettingsHidden: true,
          escapeLinkHidden: false,
          keyboardSelectionPageSkipped: true,
          userType: 'standard',
        },
      }),
    ]);
  });

  it('terms get their version on a create, and never in an update', async () => {
    const TERMS = `${DM}/termsAndConditions`;
    const { target, id } = await copied(TERMS, { title: 'Old', version: 4 });
    await expectSettles(target, id);
    target.directory.update(TERMS, named(target, 'One', TERMS).id, { title: 'New' });
    await expectSettles(target, id);
    expect(bodies(target).map(({ version }) => version)).toEqual([4, undefined]);
  });
});
