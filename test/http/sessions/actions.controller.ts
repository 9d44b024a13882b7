import { All, Controller, Req } from '@nestjs/common';
import { Actions } from './web-app.js';

export const actions = new Actions();
export const { run } = actions;

@Controller()
export class ActionsController {
  @All('do/:index')
  perform(@Req() request) {
    return actions.perform(request);
  }
}
