param suffix string
param location string
param tags object
param alertEmail string

var alerts = [
  { outcome: 'failed', severity: 1, description: 'A run was tried and failed.' }
  { outcome: 'partially_succeeded', severity: 2, description: 'A run left some of its work undone.' }
  { outcome: 'blocked', severity: 2, description: 'A tenant\'s configuration ruled a run out.' }
]

resource workspace 'Microsoft.OperationalInsights/workspaces@2025-02-01' = {
  name: 'log-tenantops-${suffix}'
  location: location
  tags: tags
  properties: { sku: { name: 'PerGB2018' }, retentionInDays: 30 }
}

resource insights 'Microsoft.Insights/components@2020-02-02' = {
  name: 'appi-tenantops-${suffix}'
  location: location
  tags: tags
  kind: 'web'
  properties: { Application_Type: 'web', WorkspaceResourceId: workspace.id, DisableLocalAuth: true }
}

resource operators 'Microsoft.Insights/actionGroups@2023-01-01' = {
  name: 'ag-tenantops-${suffix}'
  location: 'global'
  tags: tags
  properties: {
    enabled: true
    groupShortName: 'tenantops'
    emailReceivers: empty(alertEmail) ? [] : [{ name: 'operators', emailAddress: alertEmail, useCommonAlertSchema: true }]
  }
}

resource runAlerts 'Microsoft.Insights/scheduledQueryRules@2023-12-01' = [
  for alert in alerts: {
    name: 'tenantops-runs-${alert.outcome}'
    location: location
    tags: tags
    properties: {
      description: alert.description
      severity: alert.severity
      enabled: true
      scopes: [insights.id]
      evaluationFrequency: 'PT15M'
      windowSize: 'PT15M'
      // A new workspace has no traces table yet.
      skipQueryValidation: true
      autoMitigate: false
      criteria: {
        allOf: [
          {
            query: replace(loadTextContent('../completed-runs.kql'), '{outcome}', alert.outcome)
            timeAggregation: 'Count'
            operator: 'GreaterThan'
            threshold: 0
            dimensions: [{ name: 'reason_code', operator: 'Include', values: ['*'] }]
          }
        ]
      }
      actions: { actionGroups: [operators.id] }
    }
  }
]

output insightsName string = insights.name
