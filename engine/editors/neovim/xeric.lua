-- For Neovim 0.11 and later. Put this file in ~/.config/nvim/plugin/.
vim.filetype.add({ extension = { arid = "arid" } })

vim.lsp.config("xeric", {
  cmd = { "xeric", "lsp" },
  filetypes = {
    "arid", "python", "javascript", "javascriptreact", "typescript", "typescriptreact", "go", "rust", "java", "kotlin",
    "c", "cpp", "dart", "sql", "lisp",
  },
  root_markers = { "xeric.yaml", ".xeric", ".git" },
})
vim.lsp.enable("xeric")
