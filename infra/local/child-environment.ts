const SYSTEM_VARIABLES = /^(PATH|HOME|LANG|TMPDIR|TEMP|TMP|SYSTEMROOT|USERPROFILE)$/i;

/**
 * What a child inherits. A developer's shell may hold Azure credentials, proxies or a switch that
 * turns TLS verification off, and none of that may reach the app.
 */
export function systemEnvironment(): NodeJS.ProcessEnv {
  return inheritedVariables(SYSTEM_VARIABLES);
}

export function inheritedVariables(names: RegExp): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => names.test(name)));
}
