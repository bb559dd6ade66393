export type Segment = { literal: string } | { parameter: string; rest: boolean };

/** Parses a route such as `workspaces/{slug}` or `console/{*path}`. */
export function parseRoute(route: string): Segment[] {
  const parts = route.split('/').filter(Boolean);
  return parts.map((part, index) => {
    if (!/[{}]/.test(part)) return { literal: part.toLowerCase() };
    const [, star, parameter] = /^\{(\*?)(\w+)\}$/.exec(part) ?? [];
    if (!parameter || (star && index < parts.length - 1)) {
      throw new Error(`The local host does not support "${part}" in the route "${route}".`);
    }
    return { parameter, rest: star === '*' };
  });
}

/** Decodes a path as ASP.NET does, which leaves `%2F` alone. Throws on a broken escape. */
export function splitPath(path: string): string[] {
  const parts = path.replace(/\/$/, '').split('/').slice(1);
  return parts.map((part) => decodeURIComponent(part.replace(/%(2f)/gi, '%25$1')));
}

/** The route's parameters, or undefined if the path is not this route's. */
export function matchRoute(route: Segment[], path: string[]): Record<string, string> | undefined {
  const params: Record<string, string> = {};
  for (const [index, segment] of route.entries()) {
    const part = path[index];
    if ('literal' in segment) {
      if (part?.toLowerCase() !== segment.literal) return undefined;
    } else if (segment.rest) {
      if (part !== undefined) params[segment.parameter] = path.slice(index).join('/');
      return params;
    } else {
      if (!part) return undefined;
      params[segment.parameter] = part;
    }
  }
  return path.length === route.length ? params : undefined;
}
