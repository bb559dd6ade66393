import { objectsOf } from '../../../json.ts';
import { childList } from '../parts.ts';
import { intune, keyedBy, known, odataTypeOf, omit, row } from '../row.ts';
import { replacedBy } from '../writers/members.ts';

const permissions = intune('Apps');

/** The apps that are whole without an installer, a purchase or a store link. */
const CREATABLE =
  /^(webApp|windowsWebApp|\w+WebClip|iosStoreApp|windowsStoreApp|winGetApp|\w*OfficeSuiteApp|\w+Microsoft(Edge|Defender)App)$/i;

export const apps = row({
  collection: 'deviceAppManagement/mobileApps',
  label: 'Apps (without installers)',
  permissions,
  recognition: known(
    ['\\w+App', '\\w+WebClip', 'windows\\w*(AppX|AppXBundle|MSI|XAP)'],
    ['Applications', 'Client Apps'],
    ['publisher', 'publishingState'],
  ),
  // Only a read by id gives an app's scope tags.
  byId: { expand: ['categories'] },
  parts: [childList('relationships')],
  volatile: [
    'uploadState',
    'publishingState',
    'committedContentVersion',
    'size',
    'isFeatured',
    'categories',
    'dependentAppCount',
    'supersedingAppCount',
    'supersededAppCount',
    'usedLicenseCount',
    'totalLicenseCount',
    'manifestHash',
  ],
  members: {
    relationships: {
      ...keyedBy('targetId'),
      volatile: [
        'sourceId',
        'dependentAppCount',
        'dependsOnAppCount',
        'supersededAppCount',
        'supersedingAppCount',
        'targetPublisher',
        ...['source', 'target'].flatMap((end) => [
          `${end}DisplayName`,
          `${end}DisplayVersion`,
          `${end}PublisherDisplayName`,
        ]),
      ],
    },
  },
  tidy(content) {
    if (!Array.isArray(content.relationships)) return;
    // Graph lists a relationship at both ends. It belongs to the parent.
    content.relationships = objectsOf(content.relationships)
      .filter((relationship) => relationship.targetType !== 'parent')
      .map((relationship) => omit(relationship, ['targetType']));
  },
  distinguishedBy: ['@odata.type'],
  references: [
    {
      at: 'relationships.targetId',
      kind: (relationship) => (relationship.targetType === 'parent' ? undefined : 'app'),
    },
    { at: 'vppTokenId', kind: 'vppToken' },
  ],
  write: {
    refusal: ({ source, live }) =>
      live || CREATABLE.test(odataTypeOf(source))
        ? undefined
        : `A ${odataTypeOf(source)} needs its installer or its store. Add the app in the admin center, then restore again.`,
    slowToAppear: true,
    isReady: (app) => app.publishingState !== 'processing',
    // Much of an app is fixed once it exists, and Graph refuses even an unchanged value of it.
    update: 'PATCH of changes',
    children: [replacedBy('relationships', 'updateRelationships')],
    assign: { key: 'mobileAppAssignments' },
  },
});

export const deviceAppConfigurations = row({
  collection: 'deviceAppManagement/mobileAppConfigurations',
  label: 'App configuration for managed devices',
  permissions,
  recognition: known(
    ['\\w+MobileAppConfiguration', 'androidManagedStoreAppConfiguration'],
    ['AppConfigurationManagedDevice', 'AndroidOEMConfig', 'App Configuration'],
    ['targetedMobileApps'],
  ),
  volatile: ['appSupportsOemConfig'],
  sets: ['targetedMobileApps'],
  distinguishedBy: ['@odata.type'],
  references: [{ at: 'targetedMobileApps', kind: 'app' }],
  write: { assign: { action: 'microsoft.graph.managedDeviceMobileAppConfiguration/assign' } },
});
