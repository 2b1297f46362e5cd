-- Uses `xeric lsp` through Neovim's own client, in a project whose shop.py has a finding on line 3. It prints what it gets as JSON.
dofile(arg[1])
vim.cmd("filetype on")
local seen = {}

local function wait(what, is_so)
  assert(vim.wait(120000, is_so, 20), "never happened: " .. what)
end

local function open(path)
  vim.cmd("hide edit " .. path)
  wait("a client for " .. path, function()
    local client = vim.lsp.get_clients({ bufnr = 0, name = "xeric" })[1]
    return client ~= nil and client.initialized
  end)
  return vim.lsp.get_clients({ bufnr = 0, name = "xeric" })[1]
end

local function ask(client, method, line, character)
  local params = { textDocument = vim.lsp.util.make_text_document_params(0), position = { line = line, character = character } }
  local answer = assert(client:request_sync("textDocument/" .. method, params, 120000, 0))
  assert(not answer.err, vim.inspect(answer.err))
  return answer.result
end

local function diagnostics(what, count)
  wait(what, function() return #vim.diagnostic.get(0) == count end)
  return vim.tbl_map(function(own) return { line = own.lnum + 1, message = own.message } end, vim.diagnostic.get(0))
end

local client = open("shop.py")
seen.finding = diagnostics("the finding", 1)[1]
seen.arid = ask(client, "hover", 1, 6).contents.value
vim.api.nvim_buf_set_lines(0, 0, 0, false, { "# Not saved.", "" })
wait("a new report", function() return vim.diagnostic.get(0)[1].user_data.lsp.range.start.line == 4 end)
vim.api.nvim_win_set_cursor(0, { 5, 12 })
vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.title:find("Not useful") ~= nil end })
diagnostics("the answer", 0)

client = open(".xeric/rules/own.arid")
local function type_rule(pattern)
  vim.api.nvim_buf_set_lines(0, 0, -1, false, {
    "/// Tracing.", "pattern traced = call and named(trace)", "",
    "/// Tracing is not tested.", "rule own.tracing {", "category unproductive", "match " .. pattern,
    "arid python `trace(1)`", "keep python `total(1)`", "}",
  })
end
type_rule("trace")
seen.mistake = diagnostics("the mistake", 1)[1]
seen.completions = vim.tbl_map(function(item) return item.label end, ask(client, "completion", 6, 9))
seen.categories = vim.tbl_map(function(item) return item.label end, ask(client, "completion", 5, 9))
type_rule("traced")
diagnostics("the mended rule", 0)
seen.definition = ask(client, "definition", 6, 8).range.start
seen.role = ask(client, "hover", 1, 18).contents.value
vim.lsp.buf.format({ timeout_ms = 120000 })
seen.formatted = vim.api.nvim_buf_get_lines(0, 5, 6, false)[1]

io.stdout:write(vim.json.encode(seen))
