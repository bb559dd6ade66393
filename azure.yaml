name: tenantops

infra:
  path: infra/azure

services:
  api:
    project: .
    language: js
    host: function
    remoteBuild: false
    # Holds the bundle, host.json and a package.json without dependencies.
    dist: dist/azure
    hooks:
      prepackage:
        posix: { shell: sh, run: npm run package:azure }
        windows: { shell: pwsh, run: npm run package:azure }

hooks:
  # The templates need the registration's client id, and `azd up` reads parameters early.
  preup: &register-api
    posix: { shell: sh, run: npx --no-install tsx infra/azure/hooks/preprovision.ts }
    windows: { shell: pwsh, run: npx --no-install tsx infra/azure/hooks/preprovision.ts }
  preprovision: *register-api
  postprovision:
    posix: { shell: sh, run: npx --no-install tsx infra/azure/hooks/postprovision.ts }
    windows: { shell: pwsh, run: npx --no-install tsx infra/azure/hooks/postprovision.ts }
  postdeploy:
    posix:
      { shell: sh, interactive: true, run: npx --no-install tsx infra/azure/hooks/postdeploy.ts }
    windows:
      { shell: pwsh, interactive: true, run: npx --no-install tsx infra/azure/hooks/postdeploy.ts }
