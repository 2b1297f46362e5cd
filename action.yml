name: xeric
description: Puts xeric on PATH. It is built from this very revision once, and then comes from the cache.
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        hash=$(find Cargo.* engine plugins rules sdk -type f -exec git hash-object {} + | sort | git hash-object --stdin)
        echo "hash=$hash" >>"$GITHUB_OUTPUT"
    - id: cache
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/xeric
        key: xeric-binary-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      working-directory: ${{ github.action_path }}
      run: cargo install --locked --path engine --root "$RUNNER_TEMP/xeric"
    - shell: bash
      run: echo "$RUNNER_TEMP/xeric/bin" >>"$GITHUB_PATH"
