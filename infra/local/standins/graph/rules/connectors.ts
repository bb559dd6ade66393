/** Links to other services, and rules for the tenant as a whole. */
import { isRecord, textOf } from '../../values.ts';
import { boundId, type Call } from '../protocol/call.ts';
import { rejected } from '../protocol/errors.ts';
import { storeObject } from '../resources/objects.ts';
import { requireExisting } from '../resources/references.ts';
import { THREAT_CONNECTORS, TUNNEL_SITES } from '../state/paths.ts';
import { ACCESS } from './access.ts';
import { NO_WRITES, type Rule } from './rule.ts';

const TUNNEL_CONFIGURATIONS = 'deviceManagement/microsoftTunnelConfigurations';
const CLEAN_UP_RULES = 'deviceManagement/managedDeviceCleanupRules';
const BIND = 'microsoftTunnelConfiguration@odata.bind';

function tunnelConfiguration(call: Call, url: unknown): { id: string } {
  const id = boundId(call, url);
  requireExisting(call.tenant, TUNNEL_CONFIGURATIONS, id);
  return { id };
}

export const CONNECTOR_RULES: Rule[] = [
  {
    path: THREAT_CONNECTORS,
    access: ACCESS.connectors,
    nameKey: null,
    tagsKey: null,
    unstamped: true,
    refuses: ['create'],
    readOnly: ['lastHeartbeatDateTime', 'partnerState'],
  },
  {
    path: TUNNEL_CONFIGURATIONS,
    access: ACCESS.configuration,
    unstamped: true,
    readOnly: ['lastUpdateDateTime'],
  },
  {
    path: TUNNEL_SITES,
    access: ACCESS.configuration,
    unstamped: true,
    readOnly: ['upgradeAvailable'],
    navigation: {
      microsoftTunnelConfiguration: {
        single: true,
        resolve: ({ microsoftTunnelConfiguration: link }, tenant) =>
          isRecord(link) && tenant.get(TUNNEL_CONFIGURATIONS, textOf(link.id)),
      },
    },
    accept(body, call, existing) {
      if (existing || !body[BIND]) return;
      body.microsoftTunnelConfiguration = tunnelConfiguration(call, body[BIND]);
      delete body[BIND];
    },
    operations: {
      'PUT microsoftTunnelConfiguration/$ref'(call, target) {
        const url = isRecord(call.body) ? call.body['@odata.id'] : undefined;
        const microsoftTunnelConfiguration = tunnelConfiguration(call, url);
        storeObject(call.tenant, target, { ...target.object, microsoftTunnelConfiguration });
        return { status: 204 };
      },
    },
  },
  {
    path: 'deviceManagement/remoteAssistanceSettings',
    access: ACCESS.connectors,
    singleton: true,
    nameKey: null,
    refuses: ['create', 'delete'],
  },
  {
    path: CLEAN_UP_RULES,
    access: ACCESS.cleanUp,
    tagsKey: null,
    accept({ deviceCleanupRulePlatformType: platform }, { tenant }, existing) {
      const others = tenant.all(CLEAN_UP_RULES).filter(({ id }) => id !== existing?.id);
      if (others.some((rule) => rule.deviceCleanupRulePlatformType === platform)) {
        throw rejected('A cleanup rule already exists for the specified platform type');
      }
    },
  },
  { path: 'deviceManagement/operationApprovalPolicies', access: ACCESS.approvals, tagsKey: null },
  {
    path: 'deviceManagement/virtualEndpoint/onPremisesConnections',
    access: ACCESS.cloudPc,
    refuses: NO_WRITES,
  },
];
