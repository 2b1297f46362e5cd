AllCops:
  TargetRubyVersion: 2.7
  NewCops: disable
  SuggestExtensions: false

Metrics:
  Enabled: false

# Tests replace `$stdout` and its kin, and the helpers need the real streams.
Style/GlobalStdStream:
  Enabled: false
Style/StderrPuts:
  Enabled: false
