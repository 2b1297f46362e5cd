//! The scripts of Vue's and Svelte's components are mutated as TypeScript.

use super::{node, run_on_new_file};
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

#[test]
fn only_the_scripts_of_a_component_have_mutants() {
    let two_scripts = "<script module>\nexport const twice = (n) => n * 2\n</script>\n<p>{1 + 2}</p>\n<script>\nlet sum = twice(3) + 4\n</script>\n{#if sum > 1}a{/if}\n";
    let project = Project::new(&[("Sum.svelte", two_scripts), ("Bare.vue", "<template>{{ 1 + 2 }}</template>\n")]);
    let answer = project.xeric("mutants --all --format json").exits(0);
    assert_eq!(answer.complaints(), "");
    assert_eq!(answer.report().places(), ["Sum.svelte:2", "Sum.svelte:6"]);
}
