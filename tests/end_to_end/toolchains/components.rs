//! The scripts of Vue's and Svelte's components are mutated as TypeScript.

use super::{assert_as_marked, node, run_on_new_file};
use crate::project::Project;

const PRICE: &str = r#"<template>
  <p v-if="count > 0">{{ total }}</p>
</template>

<script setup lang="ts" generic="T extends Array<string>">
const { count } = defineProps<{ count: number }>()
function price(n: number) {
  console.log(n + 1) // arid
  globalThis.last = n // survived
  return n * 7 // killed
}
const total = price(count)
defineExpose({ total })
</script>

<style>p > b { color: red }</style>
"#;

#[test]
fn a_vue_component_goes_from_a_change_to_its_findings_on_the_fast_path() {
    let test = "import { createSSRApp } from 'vue'\nimport { renderToString } from 'vue/server-renderer'\nimport Price from '../Price.vue'\n\n\
        it('shows the total', async () => {\n  expect(await renderToString(createSSRApp(Price, { count: 3 }))).toBe('<p>21</p>')\n})\n";
    let settings = "import vue from '@vitejs/plugin-vue'\nexport default { plugins: [vue()] }\n";
    let project =
        node::package("vitest run --globals", &[("vitest.config.mjs", settings), ("test/price.test.js", test)]);
    let report = run_on_new_file(&project, "Price.vue", PRICE);
    assert_eq!(report.list("suites")[0]["fast_path"], true, "{}", report.0["suites"]);
    assert!(report.statuses_on(2).is_empty());
}

const WITH_RUNES: &str = r#"<script lang="ts">
  let { count }: { count: number } = $props()
  let tax = $state(2) // killed
  function price(n: number) {
    globalThis.last = n // survived
    return n * 7 // killed
  }
  const total = $derived(price(count) * tax) // killed
  $inspect(total + 1) // arid
</script>

<p>{total}</p>
"#;

const WITH_LABELS: &str = "<script>
  export let count
  $: twice = count * 2 // killed
</script>

<p>{twice}</p>
";

#[test]
fn so_do_svelte_s_components_with_runes_and_with_reactive_statements() {
    let test = "import { render } from 'svelte/server'\nimport Price from '../Price.svelte'\nimport Twice from '../Twice.svelte'\n\n\
        it.each([[Price, 42], [Twice, 6]])('shows its number %#', (component, number) => {\n  \
        expect(render(component, { props: { count: 3 } }).body).toBe(`<!--[--><p>${number}</p><!--]-->`)\n})\n";
    let settings = "import { svelte } from '@sveltejs/vite-plugin-svelte'\nexport default { plugins: [svelte()] }\n";
    let project =
        node::package("vitest run --globals", &[("vitest.config.mjs", settings), ("test/price.test.js", test)]);
    project.write("Twice.svelte", WITH_LABELS);
    let report = run_on_new_file(&project, "Price.svelte", WITH_RUNES);
    assert_as_marked(&report, "Twice.svelte", WITH_LABELS);
    assert_eq!(report.list("suites")[0]["fast_path"], true, "{}", report.0["suites"]);
}

#[test]
fn only_the_scripts_of_a_component_have_mutants() {
    let two_scripts = "<script module>\nexport const twice = (n) => n * 2\n</script>\n<p>{1 + 2}</p>\n<script>\nlet sum = twice(3) + 4\n</script>\n{#if sum > 1}a{/if}\n";
    let project = Project::new(&[("Sum.svelte", two_scripts), ("Bare.vue", "<template>{{ 1 + 2 }}</template>\n")]);
    let answer = project.xeric("mutants --all --format json").exits(0);
    assert_eq!(answer.complaints(), "");
    assert_eq!(answer.report().places(), ["Sum.svelte:2", "Sum.svelte:6"]);
}
