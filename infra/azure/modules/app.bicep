param suffix string
param location string
param tags object
param identityName string
param storageName string
param packageContainerName string
param vaultName string
param insightsName string
param apiClientId string
param portalUrl string
param nodeVersion string
param alwaysReadyInstances int

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' existing = {
  name: identityName
}

resource storage 'Microsoft.Storage/storageAccounts@2025-01-01' existing = {
  name: storageName
}

resource vault 'Microsoft.KeyVault/vaults@2024-11-01' existing = {
  name: vaultName
}

resource insights 'Microsoft.Insights/components@2020-02-02' existing = {
  name: insightsName
}

var endpoints = storage.properties.primaryEndpoints
var authority = '${environment().authentication.loginEndpoint}${tenant().tenantId}'
// An origin is the scheme and the host: 'https:', '' and the host, when split at slashes.
var portalOrigins = empty(portalUrl) ? [] : [join(take(split(portalUrl, '/'), 3), '/')]

resource plan 'Microsoft.Web/serverfarms@2024-11-01' = {
  name: 'plan-tenantops-${suffix}'
  location: location
  tags: tags
  kind: 'functionapp'
  sku: { name: 'FC1', tier: 'FlexConsumption' }
  properties: { reserved: true }
}

resource site 'Microsoft.Web/sites@2024-11-01' = {
  name: 'tenantops-${suffix}'
  location: location
  tags: union(tags, { 'azd-service-name': 'api' })
  kind: 'functionapp,linux'
  identity: { type: 'UserAssigned', userAssignedIdentities: { '${identity.id}': {} } }
  properties: {
    serverFarmId: plan.id
    httpsOnly: true
    siteConfig: { minTlsVersion: '1.2', cors: { allowedOrigins: portalOrigins } }
    functionAppConfig: {
      runtime: { name: 'node', version: nodeVersion }
      deployment: {
        storage: {
          type: 'blobContainer'
          value: '${endpoints.blob}${packageContainerName}'
          authentication: { type: 'UserAssignedIdentity', userAssignedIdentityResourceId: identity.id }
        }
      }
      scaleAndConcurrency: {
        instanceMemoryMB: 2048
        maximumInstanceCount: 40
        alwaysReady: alwaysReadyInstances == 0 ? [] : [{ name: 'durable', instanceCount: alwaysReadyInstances }]
      }
    }
  }
}

var origin = 'https://${site.properties.defaultHostName}'

resource settings 'Microsoft.Web/sites/config@2024-11-01' = {
  parent: site
  name: 'appsettings'
  properties: {
    AzureWebJobsStorage__credential: 'managedidentity'
    AzureWebJobsStorage__clientId: identity.properties.clientId
    AzureWebJobsStorage__blobServiceUri: endpoints.blob
    AzureWebJobsStorage__queueServiceUri: endpoints.queue
    AzureWebJobsStorage__tableServiceUri: endpoints.table
    APPLICATIONINSIGHTS_CONNECTION_STRING: insights.properties.ConnectionString
    APPLICATIONINSIGHTS_AUTHENTICATION_STRING: 'ClientId=${identity.properties.clientId};Authorization=AAD'
    AZURE_CLIENT_ID: identity.properties.clientId
    TENANTOPS_TABLE_URL: endpoints.table
    TENANTOPS_BLOB_URL: endpoints.blob
    TENANTOPS_KEY_VAULT_URL: vault.properties.vaultUri
    TENANTOPS_API_ISSUER: '${authority}/v2.0'
    TENANTOPS_API_AUDIENCE: apiClientId
    TENANTOPS_CONSOLE_CLIENT_ID: apiClientId
    TENANTOPS_API_JWKS_URL: '${authority}/discovery/v2.0/keys'
    TENANTOPS_PORTAL_URL: empty(portalUrl) ? '${origin}/console' : portalUrl
  }
}

output origin string = origin
