version: "2"

run:
  build-tags: [browser, clickhouse]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    depguard:
      rules:
        # Each rule lists all that its floor may import of this module.
        ground:
          list-mode: lax
          deny: &module [{pkg: github.com/lcotdb/lcotdb, desc: see the floors in docs/architecture.md}]
          files: ["${base-path}/internal/engine/kernel/**", "${base-path}/internal/engine/curve/**", "${base-path}/internal/engine/sketch/**", "${base-path}/internal/engine/arena/**", "${base-path}/lcot/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/internal/engine/kernel
        values:
          list-mode: lax
          deny: *module
          files: ["${base-path}/record/**", "${base-path}/imagehist/**", "${base-path}/sift/**", "${base-path}/internal/values/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/sift/internal/
            - github.com/lcotdb/lcotdb/internal/values/
        readers:
          list-mode: lax
          deny: *module
          files: ["${base-path}/internal/read/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/imagehist
            - github.com/lcotdb/lcotdb/sift
            - github.com/lcotdb/lcotdb/internal/values/
            - github.com/lcotdb/lcotdb/internal/read/
        writers:
          list-mode: lax
          deny: *module
          files: ["${base-path}/internal/write/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/imagehist
            - github.com/lcotdb/lcotdb/internal/values/
            - github.com/lcotdb/lcotdb/internal/write/
        tree:
          list-mode: lax
          deny: *module
          files: ["${base-path}/index/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/internal/engine/kernel
            - github.com/lcotdb/lcotdb/internal/engine/sketch
            - github.com/lcotdb/lcotdb/internal/engine/arena
            - github.com/lcotdb/lcotdb/internal/engine/curve
        file:
          list-mode: lax
          deny: *module
          files: ["${base-path}/store/*.go", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/internal/engine/kernel
            - github.com/lcotdb/lcotdb/internal/engine/sketch
            - github.com/lcotdb/lcotdb/internal/engine/arena
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/index
        search:
          list-mode: lax
          deny: *module
          files: ["${base-path}/query/**", "${base-path}/internal/engine/mutual/**", "${base-path}/internal/engine/plan/**", "${base-path}/internal/engine/rotation/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/index
            - github.com/lcotdb/lcotdb/store$
            - github.com/lcotdb/lcotdb/query
            - github.com/lcotdb/lcotdb/internal/engine/
            - github.com/lcotdb/lcotdb/internal/values/
        front-door:
          list-mode: lax
          deny: *module
          files: ["${base-path}/*.go", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/store$
            - github.com/lcotdb/lcotdb/query
            - github.com/lcotdb/lcotdb/internal/engine/mutual
            - github.com/lcotdb/lcotdb/internal/engine/plan
            - github.com/lcotdb/lcotdb/internal/values/
        services:
          list-mode: lax
          deny: *module
          files: ["${base-path}/store/clickhouse/**", "${base-path}/match/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb$
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/query
            - github.com/lcotdb/lcotdb/internal/engine/
            - github.com/lcotdb/lcotdb/internal/values/
        http:
          list-mode: lax
          deny: *module
          files: ["${base-path}/server/**", "${base-path}/internal/api/**", "!$test"]
          allow:
            - github.com/lcotdb/lcotdb$
            - github.com/lcotdb/lcotdb/lcot
            - github.com/lcotdb/lcotdb/record
            - github.com/lcotdb/lcotdb/imagehist
            - github.com/lcotdb/lcotdb/sift
            - github.com/lcotdb/lcotdb/query
            - github.com/lcotdb/lcotdb/match
            - github.com/lcotdb/lcotdb/internal/api
            - github.com/lcotdb/lcotdb/internal/engine/mutual
            - github.com/lcotdb/lcotdb/internal/values/
            - github.com/lcotdb/lcotdb/internal/read/
            - github.com/lcotdb/lcotdb/internal/write/
        # A package that no rule above names has no floor yet. Programs and test helpers may import anything.
        unplaced:
          list-mode: lax
          deny: *module
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/*.go"
            - "!${base-path}/store/*.go"
            - "!${base-path}/bench/**"
            - "!${base-path}/cmd/**"
            - "!${base-path}/imagehist/**"
            - "!${base-path}/index/**"
            - "!${base-path}/lcot/**"
            - "!${base-path}/match/**"
            - "!${base-path}/query/**"
            - "!${base-path}/record/**"
            - "!${base-path}/server/**"
            - "!${base-path}/sift/**"
            - "!${base-path}/store/clickhouse/**"
            - "!${base-path}/internal/api/**"
            - "!${base-path}/internal/engine/arena/**"
            - "!${base-path}/internal/engine/curve/**"
            - "!${base-path}/internal/engine/kernel/**"
            - "!${base-path}/internal/engine/mutual/**"
            - "!${base-path}/internal/engine/plan/**"
            - "!${base-path}/internal/engine/rotation/**"
            - "!${base-path}/internal/engine/sketch/**"
            - "!${base-path}/internal/read/**"
            - "!${base-path}/internal/testkit/**"
            - "!${base-path}/internal/values/**"
            - "!${base-path}/internal/write/**"
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
