name: xeric
description: Puts xeric on PATH. It installs the binary of a release, or else builds this very revision and caches it.
inputs:
  release:
    description: The tag of the release to install, such as v0.1.0. By default the action's own ref, if that is such a tag.
  download-url:
    description: Where each release has a folder of its files. By default, the releases of the action's repository.
runs:
  using: composite
  steps:
    - id: choice
      shell: bash
      working-directory: ${{ github.action_path }}
      env:
        RELEASE: ${{ inputs.release }}
        REF: ${{ github.action_ref }}
        DOWNLOAD_URL: ${{ inputs.download-url }}
        REPOSITORY: ${{ github.action_repository || github.repository }}
      run: |
        if [[ -z $RELEASE && $REF =~ ^v[0-9]+\.[0-9]+\.[0-9]+ ]]; then RELEASE=$REF; fi
        if [[ -n $RELEASE ]]; then
          engine/install "${DOWNLOAD_URL:-$GITHUB_SERVER_URL/$REPOSITORY/releases/download}" "$RELEASE" "$RUNNER_TEMP/xeric/bin"
        else
          hash=$(find Cargo.* engine plugins rules sdk -type f -exec git hash-object {} + | sort | git hash-object --stdin)
          echo "key=xeric-binary-$RUNNER_OS-$RUNNER_ARCH-$hash" >>"$GITHUB_OUTPUT"
        fi
        echo "$RUNNER_TEMP/xeric/bin" >>"$GITHUB_PATH"
    - id: cache
      if: steps.choice.outputs.key
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/xeric
        key: ${{ steps.choice.outputs.key }}
    - if: steps.choice.outputs.key && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      working-directory: ${{ github.action_path }}
      run: cargo install --locked --path engine --root "$RUNNER_TEMP/xeric"
    # Saved at once: `actions/cache` would save at the end of the job, and only if the job passed.
    - if: steps.choice.outputs.key && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/xeric
        key: ${{ steps.choice.outputs.key }}
