-- Does what a user would, and prints what Neovim then shows.
local patience = 300000
local buffer = vim.api.nvim_get_current_buf()

local function await(condition)
  assert(vim.wait(patience, condition, 10), "nothing happened")
end

local function lines(of)
  return vim.api.nvim_buf_get_lines(of, 0, -1, true)
end

local function say(label, parts)
  io.stdout:write(label, ": ", table.concat(parts, " / "), "\n")
end

local function hints()
  local labels, space = {}, vim.api.nvim_get_namespaces()["mkc-hints"]
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(buffer, space, 0, -1, { details = true })) do
    table.insert(labels, vim.trim(mark[4].virt_text[1][1]))
  end
  if type(vim.lsp.inlay_hint) == "table" then
    for _, drawn in ipairs(vim.lsp.inlay_hint.get({ bufnr = buffer })) do
      table.insert(labels, drawn.inlay_hint.label)
    end
  end
  table.sort(labels)
  return labels
end

local function show_new_window(label, action)
  action()
  await(function() return #vim.api.nvim_list_wins() == 2 end)
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    local shown = vim.api.nvim_win_get_buf(window)
    if shown ~= buffer then
      say(label, { lines(shown)[1] })
      vim.api.nvim_win_close(window, true)
    end
  end
end

local function session()
  local group = vim.fn.synIDattr(vim.fn.synID(2, 1, true), "name")
  say("file type", { vim.bo.filetype .. ", and `relations` is a " .. group })

  await(function() return #vim.diagnostic.get(buffer) > 0 end)
  local found = vim.diagnostic.get(buffer)[1]
  say(("diagnostic at %d:%d"):format(found.lnum, found.col), { vim.split(found.message, "\n")[1] })
  vim.api.nvim_buf_set_text(buffer, 1, 22, 1, 23, { "b" })
  -- Neovim sends this only from its main loop, which a script holds up.
  vim.cmd("doautocmd TextChanged")
  -- A client that can refresh its hints gets them one by one.
  await(function() return #vim.diagnostic.get(buffer) == 0 and #hints() >= 3 end)
  say("hints", hints())

  vim.fn.search("a,b")
  show_new_window("hover", function() vim.cmd("normal K") end)

  vim.lsp.buf.rename("flip")
  await(function() return lines(buffer)[1]:find("flip") end)
  say("renamed", lines(buffer))

  if vim.lsp.buf.format then
    vim.lsp.buf.format({ timeout_ms = patience })
  else
    vim.lsp.buf.formatting_sync(nil, patience)
  end
  say("formatted", lines(buffer))
  vim.cmd("silent write")

  for _, command in ipairs({ "MkcSolve", "MkcDump kr" }) do
    show_new_window(command, function() vim.cmd(command) end)
  end
end

local has_passed, failure = pcall(session)
if not has_passed then
  io.stderr:write(failure, "\n")
end
vim.cmd(has_passed and "qall!" or "cquit")
