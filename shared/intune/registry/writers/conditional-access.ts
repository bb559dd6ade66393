import { type Json, type JsonObject, isJsonObject, textOf } from '../../../json.ts';

const STATES = ['disabled', 'enabledForReportingButNotEnforced', 'enabled'];

function levelOf(policy: JsonObject | undefined): number {
  return Math.max(0, STATES.indexOf(textOf(policy?.state) ?? ''));
}

/** A policy that locks everyone out cannot be undone from here, so a state is only ever lowered. */
export function neverSwitchOn(
  wanted: JsonObject,
  live: JsonObject | undefined,
): string | undefined {
  const [backedUp, current] = [levelOf(wanted), levelOf(live)];
  if (!live) wanted.state = 'disabled';
  else if (!wanted.state || backedUp >= current) delete wanted.state;
  return current < backedUp
    ? `It was ${STATES[backedUp]} and is left ${STATES[current]}. Review it, then switch it on in Entra.`
    : undefined;
}

/** The names of the live exclusions that would lose an entry. */
function lostExclusions(live: Json | undefined, wanted: Json | undefined): string[] {
  if (!isJsonObject(live) || wanted === undefined) return [];
  return Object.entries(live).flatMap(([key, value]) => {
    const kept = isJsonObject(wanted) ? wanted[key] : null;
    if (!key.startsWith('exclude')) return lostExclusions(value, kept);
    const isKept = Array.isArray(value)
      ? value.every((id) => Array.isArray(kept) && kept.includes(id))
      : !value || Boolean(kept);
    return isKept ? [] : [key];
  });
}

/** Another tenant's policy knows nothing of this one's emergency accounts. */
export function lockOutRisk(wanted: JsonObject, live: JsonObject): string | undefined {
  const isEnforced = (wanted.state ?? live.state) === 'enabled';
  const lost = isEnforced ? lostExclusions(live.conditions, wanted.conditions) : [];
  return lost.length > 0
    ? `It is switched on in the target, and would lose entries of ${lost.join(', ')}. Set it to report-only in Entra, then restore again.`
    : undefined;
}
