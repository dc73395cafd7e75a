-- What a user does in Neovim. neovim.rs compares what this prints.

local function say(line)
  io.stdout:write(line, "\n")
end

local function wait_until(condition)
  assert(vim.wait(120000, condition), "timed out")
end

local function first_diagnostic()
  wait_until(function() return #vim.diagnostic.get(0) > 0 end)
  return vim.diagnostic.get(0)[1]
end

vim.cmd("filetype on")
vim.cmd.edit("plant.exp")
local fault = first_diagnostic()
say(fault.code .. " at " .. vim.api.nvim_buf_get_text(0, fault.lnum, fault.col, fault.end_lnum, fault.end_col, {})[1])

vim.fn.search("pant")
vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.isPreferred end })
wait_until(function() return #vim.diagnostic.get(0) == 0 end)
say("after the fix: " .. #vim.diagnostic.get(0))

vim.fn.search("FEEDS")
vim.fn.search("PIPE", "b")
vim.lsp.buf.rename("tube")
wait_until(function() return vim.fn.search("TUBE", "n") > 0 end)
vim.cmd("silent wall")

vim.fn.search("PUMP")
vim.lsp.buf.definition()
wait_until(function() return vim.fn.expand("%:t") == "base.exp" end)
say("definition: base.exp:" .. vim.fn.line("."))

vim.lsp.buf.format({ timeout_ms = 120000 })
say("formatted: " .. tostring(vim.bo.modified))

vim.cmd("silent wall | edit a.stp")
fault = first_diagnostic()
say("data: " .. fault.code .. " on line " .. fault.lnum + 1)

vim.lsp.inlay_hint.enable()
wait_until(function() return #vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0 end)
local labels = vim.tbl_map(function(it) return it.inlay_hint.label end, vim.lsp.inlay_hint.get({ bufnr = 0 }))
say("hints: " .. table.concat(labels, " ", #labels - 3))
