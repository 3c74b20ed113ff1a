-- Connects buffers to `mkc lsp`, and shows its hints and the results of its commands.
local M = {}

local passes = { "ast", "model", "cayley", "kr", "mc", "pict", "kleene", "rational", "all" }
local hints = vim.api.nvim_create_namespace("mkc-hints")
local client_id

local function execute(buffer, command, arguments)
  local params = { command = command, arguments = arguments }
  vim.lsp.buf_request(buffer, "workspace/executeCommand", params, function(failure, result)
    if failure then
      return vim.notify("mkc: " .. failure.message, vim.log.levels.WARN)
    end
    local view = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_lines(view, 0, -1, true, vim.split(result.text:gsub("\n$", ""), "\n", { plain = true }))
    vim.bo[view].bufhidden = "wipe"
    vim.bo[view].modifiable = false
    vim.cmd("botright sbuffer " .. view)
  end)
end

local function run_lens(command, context)
  execute(context.bufnr, command.command, command.arguments)
end

-- Neovim draws inlay hints itself only from 0.10 on. Before that, they go to the ends of their lines.
local function draw_hints(buffer)
  if not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  local tick = vim.b[buffer].changedtick
  local range = {
    start = { line = 0, character = 0 },
    ["end"] = { line = vim.api.nvim_buf_line_count(buffer), character = 0 },
  }
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) }, range = range }
  vim.api.nvim_buf_clear_namespace(buffer, hints, 0, -1)
  vim.lsp.buf_request(buffer, "textDocument/inlayHint", params, function(_, result)
    if not result or not vim.api.nvim_buf_is_loaded(buffer) or vim.b[buffer].changedtick ~= tick then
      return
    end
    vim.api.nvim_buf_clear_namespace(buffer, hints, 0, -1)
    for _, hint in ipairs(result) do
      local mark = { virt_text = { { " " .. hint.label, "Comment" } } }
      vim.api.nvim_buf_set_extmark(buffer, hints, hint.position.line, 0, mark)
    end
  end)
end

local function on_attach(_, buffer)
  local uri = vim.uri_from_bufnr(buffer)
  vim.api.nvim_buf_create_user_command(buffer, "MkcSolve", function()
    execute(buffer, "mkc.solve", { uri })
  end, {})
  vim.api.nvim_buf_create_user_command(buffer, "MkcDump", function(call)
    execute(buffer, "mkc.dump", { uri, call.args })
  end, { nargs = 1, complete = function() return passes end })
  vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = buffer })
  if type(vim.lsp.inlay_hint) == "table" then
    return vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  vim.api.nvim_create_autocmd({ "TextChanged", "TextChangedI" }, {
    group = vim.api.nvim_create_augroup("mkc-" .. buffer, {}),
    buffer = buffer,
    callback = function() draw_hints(buffer) end,
  })
  draw_hints(buffer)
end

function M.attach(buffer)
  -- The code blocks of a hover have this file type too.
  if vim.bo[buffer].buftype ~= "" then
    return
  end
  local config = {
    name = "mkc",
    cmd = { vim.g.mkc_path or "mkc", "lsp" },
    init_options = vim.g.mkc_options,
    commands = {
      ["mkc.solve"] = run_lens,
      ["mkc.dump"] = run_lens,
      ["mkc.spectrum"] = run_lens,
      ["mkc.guess"] = run_lens,
    },
    on_attach = on_attach,
  }
  if vim.fn.executable(config.cmd[1]) == 0 then
    return vim.notify("mkc was not found: put it on the PATH, or set vim.g.mkc_path", vim.log.levels.WARN)
  end
  if vim.lsp.start then
    return vim.lsp.start(config, { bufnr = buffer })
  end
  if not client_id or vim.lsp.client_is_stopped(client_id) then
    client_id = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(buffer, client_id)
end

return M
